"""Every entry point takes the same keywords, and explains them."""

import inspect
import pydoc
import re
import typing
from pathlib import Path

import pytest
from runs import BOX, bowl, never

import pyhybrid

KEYWORDS = dict(list(inspect.signature(pyhybrid.minimize).parameters.items())[2:])


def test_the_reference_gives_each_keyword_with_its_default():
    page = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
    section = page.partition("## `minimize` and `maximize`")[2].partition("\n## ")[0]
    listed = dict(re.findall(r"^\| `(\w+)` \| `(.*?)` \|", section, re.MULTILINE))
    defaults = {name: it.default for name, it in KEYWORDS.items()} | {"bounds": None}
    assert {name: eval(text) for name, text in listed.items()} == defaults


def test_help_is_short_and_complete():
    assert len(str(inspect.signature(pyhybrid.minimize))) < 500
    text = pydoc.render_doc(pyhybrid.minimize, renderer=pydoc.plaintext)
    assert [name for name in KEYWORDS if f" {name}: " not in text] == []
    assert typing.get_type_hints(pyhybrid.minimize)["return"] is pyhybrid.Result


def test_each_default_can_be_spelled_out():
    defaults = {name: it.default for name, it in KEYWORDS.items()}
    assert pyhybrid.minimize(bowl, BOX, **defaults | {"max_evals": 3}).nfev == 3


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("max_eval", "max_evals"),
        ("maxiter", "max_iter"),
        ("Seed", "seed"),
        ("constraint", "constraints"),
        ("maxfev", "max_evals"),
        ("random_state", "seed"),
        ("bound", "bounds"),
    ],
)
def test_a_misspelt_keyword_gets_the_nearest_name(given, meant):
    said = rf"\(\) got an unexpected keyword argument '{given}'. Did you mean '{meant}'\?"
    for name in "minimize", "maximize":
        with pytest.raises(TypeError, match=name + said):
            getattr(pyhybrid, name)(never, BOX, **{given: 1})
    with pytest.raises(TypeError, match="Optimizer" + said):
        pyhybrid.Optimizer(BOX, **{given: 1})


def test_an_optimizer_refuses_what_only_a_caller_of_the_function_can_do():
    with pytest.raises(TypeError, match=r"'workers'$"):
        pyhybrid.Optimizer(BOX, workers=2)


@pytest.mark.parametrize("vectorized", [False, True])
def test_several_numbers_point_to_the_other_entry_points(vectorized):
    with pytest.raises(ValueError, match=r"pyhybrid\.pareto.*pyhybrid\.least_squares"):
        pyhybrid.minimize(lambda x: x - 1, BOX, vectorized=vectorized)
