"""Numbers with the .rel text that gives them, and arithmetic on both at once."""

import math
import operator
import sys
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

SUM, PRODUCT, POWER, ATOM = range(4)

_INFIX: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "+": (SUM, operator.add),
    "-": (SUM, operator.sub),
    "*": (PRODUCT, operator.mul),
    "/": (PRODUCT, operator.truediv),
    "^": (POWER, math.pow),
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "ln": math.log,
    "log10": math.log10,
    "sqrt": math.sqrt,
    "abs": abs,
    "min": min,
    "max": max,
}


class Term(NamedTuple):
    """`text` is a bare number, as everything is in MEF. A `let` that has a unit also gives its name and that unit."""

    value: float
    text: str
    binding: int = ATOM
    is_literal: bool = False
    name: str = ""
    unit: str = ""

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def in_unit(self, unit: str) -> str:
        """The same number of `h`, `/h`, `y` or `/y`."""
        if unit == self.unit:
            return self.name
        if self.is_literal:
            return f"{self.text} {unit}"
        return f"{self.within(PRODUCT)} {'/' if '/' in unit else '*'} 1 {unit[-1]}"


def checked(value: float) -> float:
    if value and not sys.float_info.min <= abs(value) < math.inf:
        raise OverflowError
    return float(value) + 0.0


def literal(value: float) -> Term:
    text = repr(checked(value)).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")
    return Term(checked(value), text, SUM if value < 0 else ATOM, is_literal=True)


def named(name: str, value: float, unit: str = "") -> Term:
    if not unit:
        return Term(value, name)
    return Term(value, f"{name} {'*' if '/' in unit else '/'} 1 {unit[-1]}", SUM, name=name, unit=unit)


def infix(symbol: str, *operands: Term) -> Term:
    if len(operands) == 1:
        return operands[0]
    binding, compute = _INFIX[symbol]
    texts = [one.within(binding + (place > 0 or binding == POWER)) for place, one in enumerate(operands)]
    value = reduce(lambda left, right: checked(compute(left, right)), (one.value for one in operands))
    return Term(value, f" {symbol} ".join(texts), binding)


def negative(operand: Term) -> Term:
    return Term(-operand.value, f"-{operand.within(ATOM)}", SUM)


def call(function: str, *operands: Term) -> Term:
    if function in ("min", "max") and len(operands) == 1:
        return operands[0]
    value = _FUNCTIONS[function](*(one.value for one in operands))
    return Term(
        value if function == "exp" else checked(value), f"{function}({', '.join(one.text for one in operands)})"
    )
