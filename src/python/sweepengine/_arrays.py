"""The arrays of a study: many numbers that go as one array, and many arrays that go as an ensemble of files."""

import itertools
import os
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._errors import StudyError

# The engine writes an array's numbers into the equations and drops its zeros, which pays beyond so many elements.
MOST_SEPARATE = 1000

ELEMENT = re.compile(r"(.+?)_([1-9][0-9]*)(?:_([1-9][0-9]*))?")
FILE_NAME = re.compile(r'[^\s./\\:*?"<>|\x00-\x1f]([^/\\:*?"<>|\x00-\x1f]*[^\s/\\:*?"<>|\x00-\x1f])?')


class Ensemble(dict[str, Any]):
    """A vector or a matrix for each row, by the row's name."""

    def __init__(self, array: str, members: Any) -> None:
        named = members.items() if isinstance(members, Mapping) else enumerate(members, start=1)
        super().__init__((str(name), member) for name, member in named)
        if not all(FILE_NAME.fullmatch(name) for name in self) or len({name.lower() for name in self}) < len(members):
            raise StudyError(
                f"The names in {array} become those of files, so they must differ by more than letter case, "
                'and have none of / \\ : * ? " < > |.')

    def texts(self) -> dict[str, str]:
        """Each as a CSV file, with the names of its species if it has any."""
        return {name: _csv(member) for name, member in self.items()}


def given_array(name: str, value: Any, equations: str) -> Any:
    """An `Ensemble` if the value holds whole arrays, and otherwise the value, with full paths for its ``files``."""
    if isinstance(value, Mapping) and list(value) == ["files"]:
        files = value["files"]
        if isinstance(files, (str, os.PathLike)):
            return {"files": Path(files).expanduser().absolute()}
        if not isinstance(files, Mapping) and all(isinstance(file, (str, os.PathLike)) for file in files):
            return {"files": [Path(file).expanduser().absolute() for file in files]}
        return Ensemble(name, files)
    if isinstance(value, (Mapping, list, tuple)) or (isinstance(value, np.ndarray) and value.ndim > 0):
        first = next(iter(value.values() if isinstance(value, Mapping) else value), None)
        if _depth(first) == _subscripts(name, equations) <= 2:
            return Ensemble(name, value)
    return value


def gathered(
    parameters: Mapping[str, Any], used: Collection[str], given: Collection[str]
) -> tuple[dict[str, Any], dict[str, Any], dict[str, tuple[int, ...]]]:
    """The used parameters that stay by themselves, the arrays that others make up, and the shapes of the `given` arrays."""
    places: dict[str, dict[tuple[int, ...], str]] = defaultdict(dict)
    for name in parameters:
        if element := ELEMENT.fullmatch(name):
            places[element[1]][tuple(int(index) for index in element.groups()[1:] if index)] = name
    arrays: dict[str, Any] = {}
    separate = {name: value for name, value in parameters.items() if name in used}
    for array, names in places.items():
        shape = max(names)
        is_whole = len(names) == np.prod(shape) and all(place in names for place in _places(shape))
        is_large = len(names) > MOST_SEPARATE and is_whole and array not in used and array != "t"
        if array in given or (is_large and not separate.keys().isdisjoint(names.values())):
            for name in names.values():
                separate.pop(name, None)
            if array not in given:
                arrays[array] = np.array([parameters[names[place]] for place in _places(shape)], dtype=object).reshape(shape)
    return separate, arrays, {array: max(places[array]) for array in given if array in places}


def declared(shapes: Mapping[str, tuple[int, ...]]) -> tuple[str, dict[str, Any]]:
    """Statements and indices that tell the engine these shapes, which equations that name each element do not."""
    statements = ""
    indices: dict[str, Any] = {}
    for array, shape in shapes.items():
        own = [f"{kind}_of_{size}" for kind, size in zip(("row", "column"), shape)]
        for index, size in zip(own, shape):
            indices |= {index: f"row_of_{size}", f"row_of_{size}": size}
        sums = "".join(f"sum({index}, " for index in own)
        statements += f"\nshape_of_{array}(x) = {sums}0*{array}[{', '.join(own)}]{')' * len(own)}"
    return statements, indices


def _places(shape: tuple[int, ...]) -> Any:
    return itertools.product(*(range(1, size + 1) for size in shape))


def _depth(value: Any) -> int:
    return 1 + _depth(value[0]) if isinstance(value, (list, tuple)) and value else int(getattr(value, "ndim", 0))


def _subscripts(name: str, equations: str) -> int:
    """As in A[i, j] or A_1_2. An array that the equations do not show is taken for a matrix."""
    text = re.sub("#.*", "", equations)
    if use := re.search(rf"\b{re.escape(name)}\s*\[", text):
        count, depth = 1, 0
        for letter in text[use.end():]:
            depth += (letter in "[(") - (letter in "])")
            count += letter == "," and depth == 0
            if depth < 0:
                return count
    element = re.search(rf"\b{re.escape(name)}((_[0-9]+)+)\b", text)
    return element[1].count("_") if element else 2


def _csv(member: Any) -> str:
    if isinstance(member, (pd.DataFrame, pd.Series)):
        table = pd.DataFrame(member).apply(lambda column: column.astype(float) if column.dtype == bool else column)
        return str(table.rename_axis(index=None).to_csv(lineterminator="\n"))
    numbers = np.asarray(member, dtype=float)
    return "".join(",".join(map(repr, row)) + "\n" for row in numbers.reshape(len(numbers), -1).tolist())
