"""Compare methods on problems over many runs. `compare` is the way in; the rest is its result."""

from pyhybrid.studies._compare import compare
from pyhybrid.studies._problems import Problem
from pyhybrid.studies._records import ProblemInfo, Run, Settings
from pyhybrid.studies._statistics import RankTest, Summary
from pyhybrid.studies._study import Study

__all__ = ["Problem", "ProblemInfo", "RankTest", "Run", "Settings", "Study", "Summary", "compare"]
