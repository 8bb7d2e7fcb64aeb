"""Interpolated data as the engine's tables, whose cost does not grow with their rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .terms import Term, apply, where

# Gives a curve's value at one term.
Rule = Callable[[Any], Any]


def tabled(
    written_out: Rule, x: Any, y: Any, between: str, before: Any = None, after: Any = None, *, repeats: bool = False,
    backwards: bool = False,
) -> Rule:
    """A rule that calls a table. Data that no table can hold, such as parameters or a repeated knot, are written out.

    before, after: The values beyond the rows, if the first and last are not to be held.
    backwards: Each step has the value of the row that ends it, and not of the one that begins it.
    """
    if any(isinstance(value, Term) for value in y):
        return written_out
    x, y = np.array(x, float), np.array(y, float)
    if len(x) < 2 or not (np.isfinite([x, y]).all() and (np.diff(x) > 0).all()):
        return written_out

    # With "error" the engine would refuse a whole study, of which only some points may leave the rows.
    beyond = "repeat" if repeats else "hold"

    # A backward table is read at -x. Both its ends are then tested here, so that no message cites its negated range.
    rows = (-x[::-1], y[::-1]) if backwards else (x, y)

    def rule(at: Any) -> Any:
        if not isinstance(at, Term):
            return written_out(at)
        value = apply(at.trace.table(*rows, between, beyond), -at if backwards else at)
        for end, is_beyond, held in ((after, at > x[-1], y[-1]), (before, at < x[0], y[0])):
            if beyond == "hold" and end is not None and (backwards or isinstance(end, Term) or end != held):
                value = where(is_beyond, end, value)
        return value

    return rule
