"""The one CSV writer. Files are replaced atomically, and users' text stays text in a spreadsheet."""

import csv
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np

from evac_studio.storage.atomic import replacing

Columns = Mapping[str, Any]

_FORMULA_STARTS = ("=", "+", "-", "@")
_ROWS_AT_ONCE = 50_000
_for_spreadsheets = ContextVar("for_spreadsheets", default=False)


@contextmanager
def for_spreadsheets() -> Iterator[None]:
    """Within it, this thread's CSV files start with a byte-order mark. Without one, Excel reads `Süd` as `SÃ¼d`."""
    token = _for_spreadsheets.set(True)
    try:
        yield
    finally:
        _for_spreadsheets.reset(token)


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], *, decimal_comma: bool = False, decimals: int = 6
) -> None:
    """Write rows as they come. None and NaN become empty cells.

    `decimal_comma` writes what spreadsheets expect in much of Europe: semicolons, decimal commas, and a
    byte-order mark.
    """
    _write(path, header, ([_cell(value, decimal_comma, decimals) for value in row] for row in rows), decimal_comma)


def write_columns(path: Path, columns: Columns, *, decimal_comma: bool = False, decimals: int = 6) -> None:
    """Write arrays or lists of one length, by name."""
    write_batches(path, list(columns), [columns], decimal_comma=decimal_comma, decimals=decimals)


def write_batches(
    path: Path, header: Sequence[str], batches: Iterable[Columns], *, decimal_comma: bool = False, decimals: int = 6
) -> None:
    """Write a table too long for memory, given as one set of columns after another."""

    def rows() -> Iterator[Sequence[Any]]:
        for batch in batches:
            for start in range(0, len(batch[header[0]]), _ROWS_AT_ONCE):
                parts = (batch[name][start : start + _ROWS_AT_ONCE] for name in header)
                yield from zip(*(_cells(part, decimal_comma, decimals) for part in parts), strict=True)

    _write(path, header, rows(), decimal_comma)


def distinct_names(names: Iterable[str], taken: Iterable[str], prefix: str) -> list[str]:
    """Column names for users' ids. One that is `taken` gets a prefix, as in `exit:time`."""
    wanted = list(names)
    used = {as_text(name) for name in taken}
    reserved = {as_text(name) for name in wanted}
    chosen = []
    for original in wanted:
        name = original
        while as_text(name) in used or (name != original and as_text(name) in reserved):
            name = f"{prefix}:{name}"
        used.add(as_text(name))
        chosen.append(name)
    return chosen


def as_text(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would take it for a formula."""
    # The csv module would not quote a lone carriage return, and it would start a new row.
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if text.startswith("\t") or text.lstrip().startswith(_FORMULA_STARTS) else text


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], decimal_comma: bool) -> None:
    encoding = "utf-8-sig" if decimal_comma or _for_spreadsheets.get() else "utf-8"
    with replacing(path) as draft, draft.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.writer(file, delimiter=";" if decimal_comma else ",", lineterminator="\n")
        writer.writerow(map(as_text, header))
        writer.writerows(rows)


def _cell(value: Any, decimal_comma: bool, decimals: int) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | np.integer):
        return str(value)
    if isinstance(value, float | np.floating):
        text = "" if math.isnan(value) else repr(round(float(value), decimals) + 0.0)
        return text.replace(".", ",") if decimal_comma else text
    return "" if value is None else as_text(str(value))


def _cells(values: Any, decimal_comma: bool, decimals: int) -> list[Any]:
    """A column's cells. Arrays take short cuts, since trajectories run to millions of rows."""
    kind = values.dtype.kind if isinstance(values, np.ndarray) else "O"
    if kind in "iu":
        return list(values.tolist())
    if kind == "f" and not decimal_comma and not np.isnan(values).any():
        return list((values.astype(np.float64).round(decimals) + 0.0).tolist())
    if kind == "U":
        texts = values.tolist()
        guarded = {text: as_text(text) for text in set(texts)}
        return [guarded[text] for text in texts]
    return [_cell(value, decimal_comma, decimals) for value in values]
