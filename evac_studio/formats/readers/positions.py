"""People's start positions from a table, as spreadsheets save it."""

import csv
import io
import math
import re
import unicodedata
from dataclasses import dataclass

import shapely

from evac_studio.errors import InputError
from evac_studio.formats.drawing import UNITS, Drawing, Keys, as_name
from evac_studio.formats.layer_names import HEAD_COUNT_KEYS
from evac_studio.scenario.limits import MAX_PEOPLE

_DELIMITERS = (";", "\t", ",", "|", " ")
_ROWS_SEARCHED = 50
_AXIS_WORDS = {"x": ("x", "х", "east", "easting", "rechtswert"), "y": ("y", "у", "north", "northing", "hochwert")}
_FILLER = re.compile(r"pos\w*|[ck]o?ord\w*|start\w*|initial|in|value|wert|axis|achse")
_UNIT_WORDS = {
    "m": r"m|met(er|re|ro|ri)[sn]?|mètres?|м",
    "cm": r"cm|[cz]ent[ií]m[eè]t(er|re|ro|ri)[sn]?|см",
    "mm": r"mm|mill?[ií]m[eè]t(er|re|ro|ri)[sn]?|мм",
    "in": r"in|inch(es)?|zoll",
    "ft": r"ft|feet|foot",
}
_CROWD_WORDS = ("crowd", "group", "gruppe", "groupe", "grupo")
_FLOOR_WORDS = ("floor", "storey", "level", "etage", "geschoss", "stockwerk")
_TOTAL = re.compile(
    r"(totals?|sum|summe|gesamt\w*|mean|average|mittel(wert)?|count|anzahl|sources?|notes?)\b", re.IGNORECASE
)
# Neither a label such as #12 nor a spreadsheet's error such as #N/A or #DIV/0! starts a comment.
_COMMENT = re.compile(r"#(?!\d+$|[A-Z]+/[A-Z]$|[^\sa-z]+[!?]$|NV$|#+$)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_EXAMPLE = "Give it a header row with the columns x and y."

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class _Table:
    rows: list[Row]
    x: int
    y: int
    header: list[str]

    def column(self, words: tuple[str, ...]) -> int | None:
        return next((index for index, title in enumerate(self.header) if title.lower() in words), None)


def read(text: str, drawing: Drawing) -> None:
    table = _table(text)
    rows = [row for row in table.rows if _is_person(table, row, drawing)]
    if not rows:
        raise InputError("there are no positions below the header. Add one row for each person.")
    if len(rows) > MAX_PEOPLE:
        raise InputError(f"it lists {len(rows):,} people; the limit is {MAX_PEOPLE:,}. Remove some.")
    unit = _stated_unit(table)
    numbers = [(line, _cell(cells, column)) for line, cells in rows for column in (table.x, table.y)]
    mark = _decimal_mark(numbers, unit, drawing)
    crowd, floor = table.column(_CROWD_WORDS), table.column(_FLOOR_WORDS)
    count = table.column((*HEAD_COUNT_KEYS, "anzahl"))
    for line, cells in rows:
        point = shapely.Point(
            *(_number(_cell(cells, table.x if axis == "x" else table.y), mark, line, axis) for axis in "xy")
        )
        name, storey = as_name(_cell(cells, crowd), drawing.name), as_name(_cell(cells, floor))
        layer = drawing.layer(f"{name} ({storey})" if storey else name, "crowd")
        keys: Keys = {} if layer.shapes else {"id": name, "floor": storey}
        layer.add(point, keys if count is None else keys | {"count": _head_count(_cell(cells, count), line)})
    used = (table.x, table.y, crowd, floor, count)
    if unused := [as_name(title) for index, title in enumerate(table.header) if title and index not in used]:
        drawing.skipped[f"columns that were not used ({', '.join(unused)})"] = len(unused)
    drawing.stated_scale, drawing.scale_is_sure = UNITS[unit], True


def _unit(word: str) -> str | None:
    return next((unit for unit, spellings in _UNIT_WORDS.items() if re.fullmatch(spellings, word)), None)


def _stated_unit(table: _Table) -> str:
    """The unit that the titles of x and y name, and else metres. The last word counts, as in "x in mm"."""
    named = [list(filter(None, map(_unit, _words(_cell(table.header, column))))) for column in (table.x, table.y)]
    units = [each[-1] for each in named if each]
    if len(set(units)) > 1:
        raise InputError(f"the header gives x in {units[0]} and y in {units[1]}. Use one unit for both.")
    return units[0] if units else "m"


def _cell(cells: list[str], column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


def _head_count(cell: str, line: int) -> int:
    if not (whole := re.fullmatch(r"(\d{1,18})([.,]0{1,2})?", cell)):
        raise InputError(f"line {line} has the head count '{cell[:40]}'. Give a whole number, such as 30.")
    return int(whole[1])


def _rows(text: str, delimiter: str) -> list[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [_tidy(cell) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is no table row ({error}). Save it again as CSV.") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _tidy(cell: str) -> str:
    visible = "".join(each for each in unicodedata.normalize("NFKC", cell) if each.isprintable() or each.isspace())
    return visible.strip().removeprefix("=").strip("'\"").replace("−", "-")


def _table(text: str) -> _Table:
    start = "\n".join(text[:200_000].splitlines()[:_ROWS_SEARCHED])
    for delimiter in _DELIMITERS:
        for line, cells in _rows(start, delimiter):
            x, y = (_axis_column(cells, axis) for axis in "xy")
            if x is not None and y is not None and (delimiter != " " or _is_bare_header(cells)):
                header = cells[1:] if cells[0] == "#" and delimiter == " " else cells
                shift = len(cells) - len(header)
                rows = [row for row in _rows(text, delimiter) if row[0] > line and row[1] != cells]
                return _Table(rows, x - shift, y - shift, header)
    return _table_without_header(text, start)


def _is_bare_header(cells: list[str]) -> bool:
    """With spaces between columns, a title such as "x and y of the staff" must not pass for the header."""
    return not any(cell.lower() in ("and", "und", "et", "of") for cell in cells)


def _table_without_header(text: str, start: str) -> _Table:
    for delimiter in _DELIMITERS:
        rows = [[cell for cell in cells if cell] for _, cells in _rows(start, delimiter)]
        if rows and all(len(cells) == 2 and all(map(_looks_numeric, cells)) for cells in rows):
            return _Table(_rows(text, delimiter), 0, 1, [])
    raise InputError(f"it is not clear which columns hold the positions. {_EXAMPLE}")


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^[xyXY])(?=pos|coord)", " ", title).lower())


def _axis_column(cells: list[str], axis: str) -> int | None:
    for index, title in enumerate(cells):
        words = [word for word in _words(title) if not _unit(word) and not _FILLER.fullmatch(word)]
        if len(words) == 1 and words[0] in _AXIS_WORDS[axis]:
            return index
    return None


def _looks_numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[\d.,' ]*\d[\d.,' ]*(e[+-]?\d+)?", cell, re.IGNORECASE))


def _is_person(table: _Table, row: Row, drawing: Drawing) -> bool:
    line, cells = row
    has_position = _cell(cells, table.x) and _cell(cells, table.y)
    is_remark = sum(map(bool, cells)) == 1 and not any(map(_looks_numeric, cells))
    is_total = _TOTAL.match(cells[0]) and (not has_position or row is table.rows[-1])
    if is_remark or is_total or _COMMENT.match(cells[0]):
        drawing.skipped["rows with remarks or totals"] += 1
        return False
    if any(cells[max(len(table.header), 2) :]):
        raise InputError(
            f"line {line} has more cells than the header. With decimal commas, separate the columns by semicolons."
        )
    return True


def _decimal_mark(cells: list[tuple[int, str]], unit: str, drawing: Drawing) -> str:
    """The mark that some cell proves to be the decimal one. In 1.234 or 1,234 it could also group thousands."""
    marked = [(line, cell) for line, cell in cells if "," in cell or "." in cell]
    for _, cell in marked:
        last = "," if cell.rfind(",") > cell.rfind(".") else "."
        if cell.count(last) > 1:
            return ",."[last == ","]
        if not _GROUPED.fullmatch(cell):
            return last
    if not marked:
        return "."
    (line, cell), marks = marked[0], {cell[-4] for _, cell in marked}
    thousands = cell.replace(cell[-4], "")
    # Nobody gives positions to a thousandth of a millimetre, with everybody within a metre of the origin.
    if unit == "mm" and len(marks) == 1:
        drawing.notes.append(f"Numbers such as {cell} were read as whole millimetres: {thousands} mm.")
        return ",."[cell[-4] == ","]
    if unit in ("mm", "cm", "in"):
        raise InputError(
            f"line {line}: '{cell}' could mean {thousands} {unit}, or a thousandth of that. "
            "Save the numbers without a separator for thousands, and with fewer than three decimals."
        )
    if "," in cell:
        drawing.notes.append(f"The comma in numbers such as {cell} was read as a decimal comma.")
    return cell[-4]


def _number(cell: str, mark: str, line: int, axis: str) -> float:
    grouping = ".,"[mark == "."]
    # A mark that is not followed by three digits groups nothing: that cell was typed the other way.
    plain = re.sub(rf"(?<=\d)[{grouping}' ](?=\d{{3}}(\D|$))", "", cell).replace(",", ".")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        found = f"'{cell[:40]}' is no number" if cell else "it is empty"
        raise InputError(f"line {line}, column {axis}: {found}. Give a number, or remove the row.")
    return float(plain)
