"""A function's tables as functions in its equations, so that this text can be used alone. A study has the tables instead."""

import re
from collections.abc import Mapping
from typing import Any

from ._toml import number

# More would pass the engine's limit on the operations of one function.
MOST_ROWS = 10_000


def with_definitions(equations: str, tables: Mapping[str, Any]) -> str:
    return "\n".join([*_definitions(tables), equations])


def with_tables(equations: str, tables: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """The equations without the definitions, and the tables that they then need. An edited definition stays."""
    lines = equations.split("\n")
    for name, table in tables.items():
        own = _definitions({name: table})
        if all(line in lines for line in own):
            lines = [line for line in lines if line not in own]
    text = "\n".join(lines)
    return text, {
        name: table for name, table in tables.items()
        if f"{name}(" in text and not re.search(rf"(?m)^\s*{name}\(\w+\)\s*=", text)}


def _definitions(tables: Mapping[str, Any]) -> list[str]:
    lines = []
    for name, table in tables.items():
        x = table["x"]
        if len(x) > MOST_ROWS:
            continue
        if table["beyond"] == "repeat":
            period = number(x[-1] - x[0])
            lines.append(f"{name}(x) = {name}_once(x - {period}*floor(({_less(x[0])})/{period}))")
            name += "_once"
        lines.append(f"{name}(x) = {_choices(x, table['y'], table['between'] == 'linear')}")
    return lines


def _choices(x: Any, y: Any, is_linear: bool) -> str:
    """Halves the rows, so that the nesting stays shallow."""

    def between(first: int, last: int) -> str:
        middle = (first + last) // 2
        if middle > first:
            return f"if(x < {number(x[middle])}, {between(first, middle)}, {between(middle, last)})"
        slope = (y[last] - y[first]) / (x[last] - x[first])
        return f"{number(slope)}*({_less(x[first])}) + {number(y[first])}" if is_linear else number(y[first])

    return f"if(x < {number(x[0])}, {number(y[0])}, if(x >= {number(x[-1])}, {number(y[-1])}, {between(0, len(x) - 1)}))"


def _less(knot: float) -> str:
    return f"x {'+' if knot < 0 else '-'} {number(abs(knot))}"
