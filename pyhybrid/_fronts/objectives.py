"""The goal of a search for several objectives."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from pyhybrid._front import Front, front_of
from pyhybrid._inputs.checks import flag, show, whole_number
from pyhybrid._inputs.keywords import Settings
from pyhybrid._methods import DEFAULT_METHOD, method_info
from pyhybrid._native.handle import MAX_OBJECTIVES, Handle
from pyhybrid._run.goal import Goal

if TYPE_CHECKING:
    from pyhybrid._run.search import Search

METHOD = "pareto"


def _read_names(objectives: object) -> list[str] | None:
    if isinstance(objectives, str):
        raise TypeError(f"objectives must be a number or a list of names, but is {objectives!r}")
    if not isinstance(objectives, Iterable):
        return None
    names = list(objectives)
    if not all(isinstance(it, str) and it for it in names):
        raise TypeError(f"the names in objectives must be text, but are {show(names)}")
    if len(set(names)) < len(names):
        raise ValueError(f"the names in objectives must differ, but are {show(names)}")
    return list(map(str, names))


def _read_directions(maximize: object) -> bool | list[bool]:
    if isinstance(maximize, Iterable) and not isinstance(maximize, str) and np.ndim(maximize):  # type: ignore[arg-type]
        return [flag("each of maximize", it) for it in maximize]
    return flag("maximize", maximize)


def _check_count(count: int, source: str) -> None:
    if count < 2:
        raise ValueError(
            f"a Pareto front needs two or more objectives, but {source} {count}. For one, use "
            "minimize or maximize"
        )
    if count > MAX_OBJECTIVES:
        raise ValueError(
            f"a Pareto front takes at most {MAX_OBJECTIVES} objectives, but {source} {count}. With "
            "so many, nearly every point is on the front: combine some, or make them constraints. "
            "If they are the residuals of a fit, use least_squares"
        )


class Objectives(Goal):
    """The Pareto front. Without `objectives`, the first evaluation tells how many there are."""

    name = "pareto"
    noun = "objectives"
    outputs: int | None = None
    guess = 2

    def __init__(self, objectives: object, maximize: object) -> None:
        self._names = _read_names(objectives)
        self._maximize = _read_directions(maximize)
        self._stated: dict[str, int] = {}
        if isinstance(self._maximize, list):
            self._stated["maximize"] = len(self._maximize)
        if self._names is not None:
            self._stated["objectives"] = len(self._names)
        elif objectives is not None:
            self._stated["objectives"] = whole_number("objectives", objectives, 0)
        for keyword, count in self._stated.items():
            _check_count(count, f"{keyword} gives")
            self.guess = count
        self._check_agreement(self.guess, "objectives gives")

    def _check_agreement(self, count: int, source: str) -> None:
        for keyword, stated in self._stated.items():
            if stated != count:
                raise ValueError(f"{keyword} is for {stated} objectives, but {source} {count}")

    def configure(self, handle: Handle, outputs: int) -> None:
        self._check_agreement(outputs, "the function gives")
        _check_count(outputs, "the function gives")
        maximize = self._maximize
        handle.set_objectives(
            bytes(maximize if isinstance(maximize, list) else [maximize] * outputs)
        )
        if self._names:
            handle.notes["objectives"] = self._names

    def result(self, search: "Search", ended_by: BaseException | None = None) -> Front:
        return front_of(search, ended_by)


def for_objectives(settings: Settings) -> Settings:
    """Put in the method that takes several objectives, and refuse what makes no sense for them."""
    if method_info(settings.method or DEFAULT_METHOD).name not in (DEFAULT_METHOD, METHOD):
        raise ValueError(f"method {settings.method!r} takes one objective only; leave method out")
    if settings.target is not None or settings.noisy:
        keyword = "noisy" if settings.noisy else "target"
        raise TypeError(f"{keyword} is for one objective only; leave it out")
    settings.method = METHOD
    return settings
