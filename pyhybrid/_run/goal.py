"""What an entry point seeks. This is all that tells their searches apart."""

from typing import TYPE_CHECKING, Any

from pyhybrid._inputs.checks import Floats
from pyhybrid._native.handle import Handle
from pyhybrid._result import result_of

if TYPE_CHECKING:
    from pyhybrid._run.search import Search


class Goal:
    """The least of one value. Subclasses seek something else.

    Attributes:
        name: The entry point, as messages and checkpoints call it.
        outputs: How many numbers the function returns, or None if its first evaluation tells.
        guess: The number that stands in until then.
        noun: What the numbers are, in messages: "value", "residuals" or "objectives".
    """

    name = "minimize"
    outputs: int | None = 1
    guess = 1
    noun = "value"

    def configure(self, handle: Handle, outputs: int) -> None:
        """Tell a handle that has not started what its outputs mean. It may be called again."""

    def values_of(self, outputs: Floats) -> Floats:
        """What a log shows of an evaluation's outputs."""
        return outputs

    def result(self, search: "Search", ended_by: BaseException | None = None) -> Any:
        """The outcome so far, as the callback and an exception get it."""
        return result_of(search, ended_by)

    def conclude(self, run: Any) -> Any:
        """The outcome of a `Run` that has reached a stop. `run.evaluate` still works."""
        return self.result(run.search)


class Greatest(Goal):
    """The greatest of one value."""

    name = "maximize"

    def configure(self, handle: Handle, outputs: int) -> None:
        handle.set_maximize()


LEAST, GREATEST = Goal(), Greatest()


def goal_of(handle: Handle) -> Goal:
    """The goal of a saved run, whose handle is already configured."""
    goal = Goal()
    goal.noun, goal.outputs = handle.output_kind, handle.outputs
    return goal
