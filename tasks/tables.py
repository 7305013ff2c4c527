"""Tables as CSV and JSON, unrounded."""

import json
import re
from typing import Any

import pandas as pd

# A spreadsheet would run text that begins like this.
_FORMULA = r"^'*\s*[=+\-@]|^[\t\r]"


def printable(text: object) -> str:
    """A file's text must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(text))


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """With days and times in ISO form."""
    table = table.copy()
    for name in table.select_dtypes("datetime"):
        column = table[name]
        is_day = (column.dropna() == column.dropna().dt.normalize()).all()
        table[name] = column.dt.strftime("%Y-%m-%d" if is_day else "%Y-%m-%dT%H:%M:%SZ")
    return table


def to_csv(table: pd.DataFrame) -> str:
    table = as_text(table)
    for name, column in table.items():
        if pd.api.types.is_bool_dtype(column):
            table[name] = column.map({True: "true", False: "false"})
        elif not pd.api.types.is_numeric_dtype(column):
            texts = pd.Series(column.dropna().unique(), dtype="str")
            if len(risky := texts[texts.str.contains(_FORMULA)]):
                table[name] = column.mask(column.isin(risky), "'" + column.astype("str"))
    return table.to_csv(index=False, lineterminator="\n")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    plain = as_text(table).astype(object)
    rows = plain.where(plain.notna(), None).to_numpy().tolist()
    return [dict(zip(map(str, table.columns), row, strict=True)) for row in rows]


def to_json(data: Any) -> str:
    return json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
