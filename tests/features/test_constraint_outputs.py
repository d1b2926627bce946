"""What a constraint returns is read alike, whether or not it needs converting."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

import pyhybrid

FORMS = {
    "array": np.array,
    "list": list,
    "tuple": tuple,
    "mixed list": lambda g: [g[0], np.float32(g[1])],
    "column": lambda g: np.array(g)[:, None],
    "strided": lambda g: np.repeat(g, 2)[::2],
    "other byte order": lambda g: np.array(g, np.dtype(float).newbyteorder()),
    "integers": lambda g: np.array(g, int),
}


def violation(*constraints):
    fixed = [(3, 3), (-8, -8)]
    return pyhybrid.minimize(lambda x: 0.0, fixed, constraints=constraints, max_evals=1).maxcv


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize(("lb", "ub", "expected"), [(-9, 1, 2), (-1, 9, 7), ([3, -4], [3, -4], 4)])
def test_each_form_gives_the_same_violation(form, lb, ub, expected):
    limited = NonlinearConstraint(lambda x: form(x.tolist()), lb, ub)
    assert violation(lambda x: -1.0, limited, lambda x: [0.5]) == expected


def test_a_masked_value_is_a_failure():
    assert violation(lambda x: np.ma.array([-1.0, -1.0], mask=[False, True])) == np.inf


@pytest.mark.parametrize("later", [1.0, [1.0], (1.0, 2.0, 3.0), np.ones(3)])
def test_a_change_of_size_is_refused(later):
    outputs = iter([[1.0, 2.0], later])
    with pytest.raises(ValueError, match=f"returned {np.size(later)} values, but 2 before"):
        pyhybrid.minimize(lambda x: 0.0, [(0, 1)], constraints=lambda x: next(outputs))


@pytest.mark.parametrize(
    ("constraint", "said"),
    [
        (lambda x: None, "constraints.*None"),
        (lambda x: x[0] < 1, "constraints.*return a - b"),
        (lambda x: np.zeros(100_001), "limit is 100000"),
    ],
)
def test_a_mistake_shows_at_the_first_evaluation(constraint, said):
    seen = []
    with pytest.raises((TypeError, ValueError), match=said):
        pyhybrid.minimize(
            lambda x: seen.append(x) or 0, [(0, 1)], constraints=constraint, on_error="skip"
        )
    assert len(seen) == 1
