"""Declares each keyword of a search once: its type, its default, its check and its documentation.

An entry point names the keywords that it takes with `takes`, and gets their values from
`read_keywords`. A check here sees one value alone. What depends on the problem, such as the shape
of `x0`, is checked by the code that uses the value.
"""

import inspect
import math
import os
import sys
import textwrap
from collections.abc import Callable, Collection, Mapping
from datetime import timedelta
from types import SimpleNamespace
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    NamedTuple,
    SupportsIndex,
    TypeAlias,
    TypedDict,
    TypeVar,
)

import numpy as np
from numpy.typing import ArrayLike

from pyhybrid._inputs.checks import flag, real_number, show, unknown_name, whole_number
from pyhybrid._methods import DEFAULT_METHOD
from pyhybrid._native.registry import MAX_CONSTRAINTS

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:
    Unpack = type  # it only has to take a subscript

Seed: TypeAlias = (
    "SupportsIndex | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None"
)
Settings: TypeAlias = SimpleNamespace  # a checked value for each keyword, under its name
Path: TypeAlias = str | os.PathLike[str]
Params: TypeAlias = Mapping[str, Any]

_Entry = TypeVar("_Entry", bound=Callable[..., Any])


class Keyword(NamedTuple):
    """`check(name, value)` returns the value to use. It never sees the default."""

    default: object
    check: Callable[[str, Any], object] | None
    doc: str


def _count(name: str, value: object) -> int:
    return whole_number(name, value, 1)


def _flag_or_count(name: str, value: object) -> bool | int:
    is_count = isinstance(value, int | np.integer) and value > 1
    return whole_number(name, value, 2, 4096) if is_count else flag(name, value)


def _generations(name: str, value: object) -> int:
    return whole_number(name, value, 0)


def _constraint_count(name: str, value: object) -> int:
    return whole_number(name, value, 0, MAX_CONSTRAINTS)


def _seconds(name: str, value: object) -> float:
    seconds = real_number(name, value.total_seconds() if isinstance(value, timedelta) else value)
    if seconds <= 0:
        raise ValueError(f"{name} must be above 0 seconds, but is {show(value)}")
    return seconds


def _tolerance(name: str, value: object) -> float:
    number = real_number(name, value)
    if not 0 <= number < math.inf:
        raise ValueError(f"{name} must be finite and at least 0, but is {show(value)}")
    return number


def _arguments(name: str, value: object) -> tuple[object, ...]:
    """As in `scipy.optimize.minimize`, anything but a tuple is one argument."""
    return value if isinstance(value, tuple) else () if value is None else (value,)


def _error_policy(name: str, value: object) -> str:
    if not isinstance(value, str) or value not in ("raise", "skip"):
        raise unknown_name(f"value of {name}", value, ["raise", "skip"])
    return value


def _function(name: str, value: object) -> object:
    if not callable(value):
        raise TypeError(f"{name} must be a function, but is {show(value)}")
    return value


class StopKeywords(TypedDict, total=False):
    """What ends a search."""

    max_evals: Annotated[float | None, Keyword(None, _count, "The most evaluations.")]
    max_iter: Annotated[
        int | None, Keyword(None, _generations, "The most generations after the first population.")
    ]
    max_time: Annotated[
        float | timedelta | None,
        Keyword(
            None,
            _seconds,
            "The most seconds, or a `timedelta`. An evaluation that has begun is finished.",
        ),
    ]
    target: Annotated[
        float | None, Keyword(None, real_number, "Stop at a value at least this good.")
    ]
    patience: Annotated[
        float | None,
        Keyword(
            None, _count, "Stop after this many evaluations with no improvement beyond rounding."
        ),
    ]


class MethodKeywords(TypedDict, total=False):
    """How to search."""

    method: Annotated[str | None, Keyword(DEFAULT_METHOD, None, "One of `methods`.")]
    options: Annotated[
        Mapping[str, object] | None,
        Keyword(None, None, "The method's own settings, which `method_info` lists."),
    ]
    seed: Annotated[
        Seed,
        Keyword(
            None,
            None,
            "An integer that decides the run, or a NumPy generator or `SeedSequence` to draw it "
            "from.",
        ),
    ]


class StartKeywords(TypedDict, total=False):
    """Where to begin. An entry point that takes `x0` by position declares it for itself."""

    x0: Annotated[
        ArrayLike | Params | Collection[Params] | None,
        Keyword(
            None,
            None,
            "A point to evaluate first, or several: one in each row, or a dict each for named "
            "variables.",
        ),
    ]


class ProblemKeywords(TypedDict, total=False):
    """What is known of the problem, besides its bounds."""

    y0: Annotated[
        ArrayLike | None,
        Keyword(
            None,
            None,
            "The known results at `x0`, which is then not evaluated: for each point its value, or "
            "a row of what the function gives there and then its constraint values.",
        ),
    ]
    integrality: Annotated[
        ArrayLike | None, Keyword(None, None, "True for each variable that must be a whole number.")
    ]
    constraints: Annotated[
        object,
        Keyword(
            (),
            None,
            "One or a list of: a function ``g(x) <= 0`` that returns a number or an array, a "
            "`NonlinearConstraint`, a `LinearConstraint`, or one of SciPy's dicts.",
        ),
    ]
    inequalities: Annotated[
        int,
        Keyword(
            0,
            _constraint_count,
            "The number of values g <= 0 that an evaluation itself gives. The function then "
            "returns ``(value, constraint values)``.",
        ),
    ]
    equalities: Annotated[
        int,
        Keyword(0, _constraint_count, "The same for values h = 0, which follow the inequalities."),
    ]
    constraint_tol: Annotated[
        float,
        Keyword(1e-6, _tolerance, "By how much an equality may be missed. Inequalities are exact."),
    ]
    noisy: Annotated[
        bool,
        Keyword(
            False,
            flag,
            "True if the value at one point varies by chance. The result is then the point that "
            "is believed best, with the mean of fresh evaluations there and its standard error.",
        ),
    ]


class CallKeywords(TypedDict, total=False):
    """How the function is called, and what is kept and shown on the way."""

    args: Annotated[
        object, Keyword((), _arguments, "A tuple of further arguments of the function.")
    ]
    vectorized: Annotated[
        bool,
        Keyword(
            False,
            flag,
            "If true, the function gets a point in each row, and returns a result for each.",
        ),
    ]
    on_error: Annotated[
        Literal["raise", "skip"] | str,
        Keyword("raise", _error_policy, '"raise", or "skip" to rank a point that raises as worst.'),
    ]
    timeout: Annotated[
        float | timedelta | None,
        Keyword(
            None,
            _seconds,
            "The most seconds for one evaluation, which is then ended with a `TimeoutError`.",
        ),
    ]
    workers: Annotated[
        object,
        Keyword(
            1,
            None,
            "A number of processes (-1 for all cores), a `concurrent.futures.Executor`, a Dask "
            "client, or a function like `map`.",
        ),
    ]
    asynchronous: Annotated[
        bool | int,
        Keyword(
            False,
            _flag_or_count,
            "If true, a worker that is done gets a new point at once. The order in which results "
            "arrive then decides the run. For an executor that does not tell its size, give the "
            "number of evaluations to keep under way.",
        ),
    ]
    callback: Annotated[
        Callable[[Any], object] | None,
        Keyword(
            None,
            _function,
            "Gets the result so far after each generation. To stop the run, it returns true or "
            "raises `StopIteration`.",
        ),
    ]
    progress: Annotated[bool, Keyword(False, flag, "Whether to show a progress bar.")]
    log: Annotated[
        Path | None,
        Keyword(None, None, "A CSV file that gets a row for each evaluation, as it ends."),
    ]
    checkpoint: Annotated[
        Path | None,
        Keyword(
            None, None, "A file in which the run is kept as it goes. The same call resumes from it."
        ),
    ]


class SearchKeywords(StartKeywords, MethodKeywords, StopKeywords, ProblemKeywords):
    """The keywords of `Optimizer`."""


class RunKeywords(SearchKeywords, CallKeywords):
    """The keywords of `minimize`."""


def _declared(group: type) -> dict[str, Keyword]:
    return {name: kind.__metadata__[0] for name, kind in group.__annotations__.items()}


KEYWORDS = _declared(RunKeywords)
STOPS = tuple(_declared(StopKeywords))
_DEFAULTS = {name: keyword.default for name, keyword in KEYWORDS.items()}

# What users of other libraries write, where the nearest spelling would mislead.
_SYNONYMS = {
    **dict.fromkeys(["maxfev", "maxfun", "max_nfev", "budget", "n_trials", "n_calls"], "max_evals"),
    **dict.fromkeys(["rng", "random_state"], "seed"),
    **dict.fromkeys(["n_jobs", "processes"], "workers"),
    **dict.fromkeys(["disp", "verbose"], "progress"),
    **dict.fromkeys(["popsize", "pop_size"], "options"),
    "p0": "x0",
    "keep_feasible": "constraints",
}


def takes(group: type, *, without: Collection[str] = ()) -> Callable[[_Entry], _Entry]:
    """Give a function with ``**keywords`` the keywords of `group`, for `help` and `read_keywords`.

    The line ``**keywords`` of its docstring is replaced by their documentation.
    """

    def decorate(entry: Any) -> Any:
        own = {
            name: parameter.replace(annotation=parameter.empty)
            for name, parameter in inspect.signature(entry).parameters.items()
            if parameter.kind is not parameter.VAR_KEYWORD
        }
        declared = {k: v for k, v in _declared(group).items() if k not in without}
        added = {name: keyword for name, keyword in declared.items() if name not in own}
        kind = inspect.Parameter.KEYWORD_ONLY
        more = [inspect.Parameter(name, kind, default=it.default) for name, it in added.items()]
        entry.__signature__ = inspect.Signature([*own.values(), *more])
        entry._keywords = declared
        entry.__doc__ = entry.__doc__ and documented(entry.__doc__, added)
        return entry

    return decorate


def documented(doc: str, keywords: Mapping[str, Keyword]) -> str:
    """Return a docstring with an entry for each keyword in place of its line ``**keywords``."""
    before, marker, after = doc.partition("**keywords\n")
    if not marker:
        return doc
    head = before.rstrip(" ")
    indent = before[len(head) :]
    entries = [_entry(f"{name}: {it.doc}", indent) for name, it in keywords.items()]
    return "".join([head, *entries, after])


def _entry(text: str, indent: str) -> str:
    if len(indent + text) > 96:
        text = textwrap.fill(text, 96 - len(indent), subsequent_indent="    ")
    return "".join(f"{indent}{line}\n" for line in text.splitlines())


def _unknown_keyword(entry: Any, name: str) -> TypeError:
    from difflib import get_close_matches

    known = [it for it in inspect.signature(entry).parameters if it != "self"]
    nearest = [_SYNONYMS[name]] if _SYNONYMS.get(name) in known else []
    if name not in KEYWORDS:
        nearest += get_close_matches(name.lower(), known, n=1, cutoff=0.6)
    hint = f". Did you mean {nearest[0]!r}?" if nearest else ""
    title = entry.__qualname__.removesuffix(".__init__")
    return TypeError(f"{title}() got an unexpected keyword argument {name!r}{hint}")


def check_keyword(name: str, value: object) -> Any:
    """Return the value to use for one keyword."""
    default, check, _ = KEYWORDS[name]
    return value if check is None or value is default else check(name, value)


def read_keywords(entry: Any, given: Mapping[str, object]) -> Settings:
    """Check what `entry` was given. Every other keyword, taken or not, has its default."""
    settings = SimpleNamespace(**_DEFAULTS)
    values, declared = vars(settings), entry._keywords
    for name, value in given.items():
        if name not in declared:
            raise _unknown_keyword(entry, name)
        default, check, _ = declared[name]
        values[name] = value if check is None or value is default else check(name, value)
    return settings
