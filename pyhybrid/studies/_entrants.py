"""Reads the methods of a study: ours by name, and others as callables."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from pyhybrid._inputs.checks import Floats, show
from pyhybrid._methods import encode_method
from pyhybrid.studies._names import name_of, read_named

# What a callable may call its two settings. The first name that it has is used.
_BUDGET_NAMES = ("max_evals", "budget", "maxfev", "maxfun", "max_nfev")
_SEED_NAMES = ("rng", "seed", "random_state")


@dataclass(frozen=True)
class OwnMethod:
    name: str
    options: dict[str, object]

    def names(self) -> tuple[str, str]:
        options = ", ".join(f"{key}={value}" for key, value in self.options.items())
        name = f"{self.name}({options})" if options else self.name
        return name, name


@dataclass(frozen=True)
class CallableMethod:
    function: Callable[..., object]
    keywords: tuple[str, ...] | None  # None if the budget and the seed go by position

    def names(self) -> tuple[str, str]:
        return name_of(self.function), name_of(self.function)

    def __call__(self, fun: object, bounds: Floats, max_evals: int, seed: int) -> None:
        if self.keywords is None:
            self.function(fun, bounds, max_evals, seed)
        else:
            given: dict[str, object] = dict.fromkeys(_BUDGET_NAMES, max_evals)
            given |= dict.fromkeys(_SEED_NAMES, seed) | {"rng": np.random.default_rng(seed)}
            self.function(fun, bounds, **{key: given[key] for key in self.keywords})


Entrant: TypeAlias = OwnMethod | CallableMethod


def _binds(signature: inspect.Signature, count: int, keywords: tuple[str, ...] = ()) -> bool:
    try:
        signature.bind(*[None] * count, **dict.fromkeys(keywords))
    except TypeError:
        return False
    return True


def _read_callable(function: Callable[..., object]) -> CallableMethod:
    try:
        signature = inspect.signature(function)
    except ValueError:  # a function written in C may not tell
        return CallableMethod(function, None)
    parameters = signature.parameters
    takes_any = any(it.kind is it.VAR_KEYWORD for it in parameters.values())
    wanted = [
        next((name for name in names if name in parameters), usual)
        for names, usual in ((_BUDGET_NAMES, "max_evals"), (_SEED_NAMES, "seed"))
    ]
    keywords = tuple(key for key in wanted if takes_any or key in parameters)
    takes_all_by_position = any(it.kind is it.VAR_POSITIONAL for it in parameters.values())
    if _binds(signature, 2, keywords) and (keywords or not takes_all_by_position):
        return CallableMethod(function, keywords)
    is_swapped = list(parameters)[2:3] == wanted[1:] or list(parameters)[3:4] == wanted[:1]
    if _binds(signature, 4) and not is_swapped:
        return CallableMethod(function, None)
    raise TypeError(
        "a callable method must take (fun, bounds, max_evals, seed), "
        f"but {name_of(function)} takes {signature}"
    )


def _read_entrant(item: object) -> Entrant:
    match item:
        case str(name) | (str(name), None):
            return OwnMethod(encode_method(name, None)[0], {})
        case (str(name), Mapping() as options):
            return OwnMethod(encode_method(name, options)[0], dict(options))
    if callable(item):
        return _read_callable(item)
    raise TypeError(
        f"a method must be a name, a (name, options) pair or a callable, but is {show(item)}"
    )


def read_entrants(methods: object) -> dict[str, Entrant]:
    match methods:
        case (str(), Mapping() | None):
            methods = [methods]
        case Mapping():  # where a value holds only options, its key is the method
            methods = {k: (k, it) if isinstance(it, Mapping) else it for k, it in methods.items()}
    return read_named("methods", methods, _read_entrant, lambda entrant: entrant.names())
