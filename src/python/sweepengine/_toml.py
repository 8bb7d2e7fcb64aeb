"""Python values as the text of a study. Libraries for TOML move tables after lists, which would reorder the axes."""

import json
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from ._errors import StudyError


@dataclass(frozen=True)
class Range:
    """Evenly spaced values from `start` to `stop`, both included.

    Give their `count` or their `step`; with neither, the study's ``sampling`` fills the range. ``scale="log"`` spaces
    their logarithms evenly. Boundaries and contours are traced along a range, but not along a list of values.
    """

    start: float
    stop: float
    count: int | None = None
    _: KW_ONLY
    step: float | None = None
    scale: Literal["linear", "log"] | None = None


def document(parts: Mapping[str, Any]) -> str:
    top: list[str] = []
    sections: list[str] = []
    for name, part in _given(parts):
        if isinstance(part, Mapping):
            sections += ["", f"[{_key(name)}]", *_pairs(part)] if part else []
        elif isinstance(part, (list, tuple)) and part and all(isinstance(item, Mapping) for item in part):
            for item in part:
                sections += ["", f"[[{_key(name)}]]", *_pairs(item)]
        elif name == "equations" and isinstance(part, str):
            top.append('equations = """\n' + "".join(_text(line)[1:-1] + "\n" for line in part.splitlines()) + '"""')
        else:
            top += _pairs({name: part})
    return "\n".join(top + sections) + "\n"


def number(value: float) -> str:
    """The fewest digits that give back the same double."""
    return repr(float(value)).removesuffix(".0")


def _given(table: Mapping[Any, Any]) -> list[tuple[str, Any]]:
    return [(str(name), value) for name, value in table.items() if value is not None]


def _pairs(table: Mapping[Any, Any]) -> list[str]:
    return [f"{_key(name)} = {_value(value, name)}" for name, value in _given(table)]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _text(name)


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(value: Any, name: str) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int) and abs(value) < 2**63:
        return str(value)
    if isinstance(value, numbers.Real):
        return number(float(value))
    if isinstance(value, (str, os.PathLike)):
        return _text(os.fsdecode(value))
    if isinstance(value, Range):
        value = {"from": value.start, "to": value.stop, "count": value.count, "step": value.step, "scale": value.scale}
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pairs(value)) + " }"
    if isinstance(value, Iterable) and not isinstance(value, (set, frozenset, bytes)):
        items = value.to_numpy() if isinstance(value, pd.DataFrame) else value
        return "[" + ", ".join(_value(item, name) for item in items) + "]"
    raise StudyError(f"{name} cannot be {value!r}. Give a number, a text, a list, a dict or a Range.")
