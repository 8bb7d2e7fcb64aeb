"""Reading a stored table into pandas, with the same types by either route."""

import importlib.util
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from . import _command

# As run.json describes a table or a column.
Description = Mapping[str, Any]

TYPES = {"double": "float64", "int64": "Int64", "boolean": "boolean", "string": "object"}

# The apostrophe that export puts before text which a spreadsheet would run as a formula.
GUARD = re.compile("^'(?='*(?:[\t\r\n]|\\s*[=+@＝＋－＠-]))")


def read(folder: Path, table: Description, columns: Sequence[Description], complete: bool) -> pd.DataFrame:
    # The command knows whether a folder that no run has finished is whole all the same.
    frame = (_from_parquet if complete and has_parquet_reader() else _from_export)(folder, table, columns)
    return pd.DataFrame({column["name"]: _typed(frame[column["name"]], column) for column in columns})


def has_parquet_reader() -> bool:
    return any(importlib.util.find_spec(name) for name in ("pyarrow", "fastparquet"))


def _from_parquet(folder: Path, table: Description, columns: Sequence[Description]) -> pd.DataFrame:
    # Parquet readers neither check checksums by default nor miss a part that is not there.
    _command.call(["verify", str(folder)])
    parts = sorted((folder / table["name"]).glob("part-*.parquet"))[:table["parts"]]
    names = [column["name"] for column in columns]
    return pd.concat([pd.read_parquet(part, columns=names) for part in parts], ignore_index=True)


def _from_export(folder: Path, table: Description, columns: Sequence[Description]) -> pd.DataFrame:
    types = {column["name"]: TYPES[column["type"]] for column in columns}
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "table.csv")
        _command.call(["export", str(folder), str(file), f"--table={table['name']}"])
        frame = pd.read_csv(
            file, header=0, names=[column["name"] for column in table["columns"]], usecols=list(types), dtype=types,
            encoding="utf-8-sig", float_precision="round_trip", keep_default_na=False,
            # A case may be named "NA", or nothing at all, and is never null.
            na_values={column["name"]: [""] for column in columns if column.get("axis") != "[cases]"},
        )
    for name in (name for name in types if types[name] == "object"):
        frame[name] = frame[name].map({text: GUARD.sub("", text) for text in frame[name].dropna().unique()})
    return frame


def _typed(values: pd.Series, column: Description) -> pd.Series:
    if column["type"] == "string":
        return values.astype(object).astype(pd.CategoricalDtype(pd.Index(values.dropna().unique(), dtype=object)))
    return values.astype("int64" if column["name"] == "point" else TYPES[column["type"]])
