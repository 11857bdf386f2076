import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from waveatlas import WaveAtlasError
from waveatlas.reliability.expression import Expression


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x ** 2 + 7 / 2", -0.5),
        ("3 * x ^ 3 ^ 0", 6),
        ("2 ** -1", 0.5),
        ("min(5, x, 3) + max(x, -1)", 4),
        ("log(exp(x)) + log10(100) + sqrt(abs(-9))", 7),
        ("tan(radians(45)) + cos(pi) + tanh(x)", math.tanh(2)),
        ("10 − x × 3", 4),
        ("x\n  + 1e-1", 2.1),
        ("010", 10),
    ],
)
def test_arithmetic(text, expected):
    assert Expression(text, "g")({"x": 2.0}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("open('case.yaml')", "unknown function 'open'"),
        ("sqr(x)", "did you mean 'sqrt'"),
        ("np.sqrt(x)", "not allowed"),
        ("x.real", "not allowed"),
        ("x[0]", "not allowed"),
        ("(lambda: 1)()", "not allowed"),
        ("[x for x in x]", "not allowed"),
        ("(y := 2)", "not allowed"),
        ("'x' * 3", "not allowed"),
        ("x % 2", "not allowed"),
        ("2j + True", "not allowed"),
        ("sqrt(x, x)", "takes one value"),
        ("sqrt(x, out=x)", "takes one value"),
        ("max(x)", "two values or more"),
        ("x > 2", "capacity - demand"),
        ("x - 1,5", "decimals with a point"),
        ("x # load\n - 3", "comments"),
        ("g = x - 1", "neither a number nor"),
        ("1:2", "neither a number nor"),
        ("", "neither a number nor"),
        ("nan", "not finite"),
        ("x + " + "9" * 400, "not finite"),
        ("x + " * 600 + "x", "longer than 2000"),
        ("-" * 150 + "x", "nests more than"),
        ("(" * 900 + "x" + ")" * 900, "neither a number nor"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_key_and_the_cause(text, complaint):
    with pytest.raises(WaveAtlasError, match=rf"^limit_state: .*{complaint}"):
        Expression(text, "limit_state")


def test_a_tower_of_powers_overflows_instead_of_computing_for_ever():
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert Expression("9 ** 9 ** 9 ** 9", "g")({}) == math.inf


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::SyntaxWarning")
@given(st.lists(st.sampled_from([*"x10.+-*/(),'[]", "**", "exp(", "max(", " "]), max_size=9))
def test_any_text_is_a_number_or_a_clear_error(pieces):
    with contextlib.suppress(WaveAtlasError):
        expression = Expression("".join(pieces), "g")
        assert isinstance(expression(dict.fromkeys(expression.names, 2.0)), float)
