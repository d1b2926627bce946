from math import pi

import pytest

from pyhybrid.cli.bounds import parse_bounds
from pyhybrid.cli.errors import UsageError
from pyhybrid.cli.values import parse_options, seconds, whole_number

TWO_PAIRS = [
    "-5:5 0:1",
    "-5:5,0:1",
    "-5,5 0,1",
    "-5,5;0,1",
    "-5 5 0 1",
    "-5,5,0,1",
    "-5, 5, 0, 1",
    "-5..5 0..1",
    "-5.0..5.0 0...1",
    "-5 to 5, 0 to 1",
    "-5-5 0-1",
    "[(-5,5),(0,1)]",
    "[[-5, 5], [0, 1]]",
    "(-5, 5), (0, 1),",
    "[-5 5] [0 1]",
    "[-5,5]x[0,1]",
    "'[(-5,5),(0,1)]'",
    "[(-5, 5)] + [(0, 1)]",
    "-5e0:+.5E1 0.:1",
    "\N{MINUS SIGN}5:5 0:1",
]


@pytest.mark.parametrize("text", TWO_PAIRS)
def test_forms_of_bounds(text):
    assert parse_bounds([text]).tolist() == [[-5, 5], [0, 1]]
    assert parse_bounds(text.split()).tolist() == [[-5, 5], [0, 1]]


@pytest.mark.parametrize(
    ("text", "dim", "expected"),
    [
        ("-5 5", 3, [[-5, 5]] * 3),
        ("-5 -1", None, [[-5, -1]]),
        ("-1e-3:-1e-4", None, [[-1e-3, -1e-4]]),
        ("[(-5, 5)] * 3", 3, [[-5, 5]] * 3),
        ("-5:5x2 0:1", None, [[-5, 5], [-5, 5], [0, 1]]),
        ("-5,5*2", None, [[-5, 5]] * 2),
        ("[(0,1),(2,3)]*2", None, [[0, 1], [2, 3]] * 2),
        ("-pi:pi", None, [[-pi, pi]]),
        ("0:2pi -np.pi/2:2*pi", None, [[0, 2 * pi], [-pi / 2, 2 * pi]]),
    ],
)
def test_repeats_and_constants(text, dim, expected):
    assert parse_bounds(text.split(), dim).tolist() == expected


@pytest.mark.parametrize(
    "text",
    [
        "-5 5 0",
        "-5,-5,-5 5,5,5",
        "[[-5,-5,-5,-5],[5,5,5,5]]",
        "0,5:1,5",
        "0:1:10",
        "0:1.5.2",
        "0:pi*2",
        "[(0,1)",
        "0:1]",
        "*3",
        "0:1x99999999999",
        "low:high:",
        "[" * 2000,
    ],
)
def test_ambiguous_bounds_are_refused(text):
    with pytest.raises(UsageError, match="cannot read --bounds"):
        parse_bounds([text])


def test_counts_and_times():
    assert {whole_number(text) for text in ("5000", "5_000", "5,000", "5e3")} == {5000}
    assert whole_number(str(2**64 - 1)) == 2**64 - 1
    assert {seconds(text) for text in ("5400", "5400s", "90m", "1.5h", "1:30:00")} == {5400}


def test_options():
    words = ["pop-size=50,greedy=false", "rate=0.5", "survive=2,3", "restarts=ipop"]
    expected = {"pop_size": 50, "greedy": False, "rate": 0.5, "survive": (2, 3), "restarts": "ipop"}
    assert parse_options(words) == parse_options([" ".join(words)]) == expected
    for given in '{"pop_size": 9, "greedy": false}', "{'pop_size': 9, 'greedy': False}":
        assert parse_options([given]) == {"pop_size": 9, "greedy": False}
