"""Arithmetic written by the user. It is parsed into NumPy operations and never run as code."""

import ast
import keyword
import math
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from functools import reduce
from typing import Any

import numpy as np

from waveatlas.errors import WaveAtlasError

Values = Mapping[str, Any]
"""Variables by name: each a float, or an array with one entry a sample."""
_Evaluator = Callable[[Values], Any]

MAX_LENGTH = 2000
MAX_DEPTH = 100

_SIGNS = {ast.UAdd: np.positive, ast.USub: np.negative}
_OPERATORS = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_ELEMENTARY = ("abs", "sqrt", "exp", "log", "log10")
_OF_ANGLES = ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "radians")
_OF_ONE: dict[str, np.ufunc] = {name: getattr(np, name) for name in (*_ELEMENTARY, *_OF_ANGLES)}
_OF_SEVERAL: dict[str, np.ufunc] = {"min": np.minimum, "max": np.maximum}
FUNCTIONS = (*_OF_ONE, *_OF_SEVERAL)
_ALLOWED = f"use numbers, variables, pi, + - * / ** and brackets, and {', '.join(FUNCTIONS)}"
# Minus signs and spaces as they arrive when a formula is pasted from a document.
_PASTED = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "^": "**"})


class Expression:
    """A formula. Calling it with values for its `names` evaluates it elementwise."""

    def __init__(self, text: str, key: str) -> None:
        """`key` is where the formula stands in the case, for error messages."""
        self.text = " ".join(text.split())
        self.key = key
        self.names: set[str] = set()
        self._evaluate = self._compile(self._parse(), depth=0)

    def __call__(self, values: Values) -> Any:
        return self._evaluate(values)

    def _refusal(self, reason: str) -> WaveAtlasError:
        return WaveAtlasError(f"{self.key}: {reason}")

    def _parse(self) -> ast.expr:
        if len(self.text) > MAX_LENGTH:
            raise self._refusal(
                f"is longer than {MAX_LENGTH} characters; name parts of it as variables"
            )
        if "#" in self.text:  # the parser would drop the rest of the formula without a word
            raise self._refusal("holds a '#'; put comments on a line outside the expression")
        with suppress(ValueError):
            return ast.Constant(float(self.text))
        try:
            return ast.parse(self.text.translate(_PASTED), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._refusal(
                f"{self.text!r} is neither a number nor an arithmetic expression; {_ALLOWED}"
            ) from None

    def _compile(self, node: ast.expr, depth: int) -> _Evaluator:
        if depth > MAX_DEPTH:
            raise self._refusal(
                f"nests more than {MAX_DEPTH} operations; name parts of it as variables"
            )

        def apply(operation: Callable[..., Any], operands: Iterable[ast.expr]) -> _Evaluator:
            parts = [self._compile(operand, depth + 1) for operand in operands]
            return lambda values: operation(*(part(values) for part in parts))

        match node:
            case ast.Constant(int() | float() as literal) if not isinstance(literal, bool):
                number = float(str(literal))  # by way of text, a huge integer becomes inf
                if not math.isfinite(number):
                    raise self._refusal(f"{self.text!r} holds a number that is not finite")
                return lambda values: number
            case ast.Name("pi"):
                return lambda values: math.pi
            case ast.Name(name):
                self.names.add(name)
                return lambda values: values[name]
            case ast.UnaryOp(sign, operand) if type(sign) in _SIGNS:
                return apply(_SIGNS[type(sign)], [operand])
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return apply(_OPERATORS[type(operator)], [left, right])
            case ast.Call(ast.Name(name), [argument], []) if name in _OF_ONE:
                return apply(_OF_ONE[name], [argument])
            case ast.Call(ast.Name(name), [_, _, *_] as arguments, []) if name in _OF_SEVERAL:
                return apply(lambda *parts: reduce(_OF_SEVERAL[name], parts), arguments)
        raise self._refusal(self._objection(node))

    def _objection(self, node: ast.expr) -> str:
        match node:
            case ast.Call(ast.Name(name)) if name in FUNCTIONS:
                return f"{name} takes {'one value' if name in _OF_ONE else 'two values or more'}"
            case ast.Call(ast.Name(name)):
                return f"unknown function {name!r}; {suggestion(name, FUNCTIONS)}"
            case ast.Compare():
                return "a comparison is not allowed; write capacity - demand, negative at failure"
            case ast.Tuple():
                return f"{self.text!r} holds a comma; write decimals with a point, and no grouping"
        return f"{self.text!r} holds something that is not allowed; {_ALLOWED}"


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt name."""
    known = list(known)
    close = get_close_matches(unknown.lower(), [name.lower() for name in known], n=1)
    guess = "".join(f"did you mean {name!r}? " for name in known if name.lower() in close)
    return f"{guess}choose from {', '.join(known)}"


def variable_name(text: str, key: str) -> str:
    """A variable's name as expressions will spell it; Python folds µ into μ, for instance."""
    name = unicodedata.normalize("NFKC", text.strip())
    if not name.isidentifier():
        raise WaveAtlasError(f"{key}: a name is a letter followed by letters, digits or _")
    if keyword.iskeyword(name) or name in (*FUNCTIONS, "pi"):
        raise WaveAtlasError(f"{key}: {name!r} is a reserved word; choose another name")
    return name
