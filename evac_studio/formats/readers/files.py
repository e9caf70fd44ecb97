"""Choosing the reader for a file, by its content first and its name second."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import shapely

from evac_studio.errors import InputError
from evac_studio.formats.drawing import MAX_DRAWN_VERTICES, Drawing, Progress, as_name, no_progress
from evac_studio.formats.readers import archives, geojson, jupedsim, positions, wkt
from evac_studio.storage.text import decode, read_bytes

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")

_DXF = re.compile(rb"AutoCAD Binary DXF|(?:.{0,4000}[\r\n])?\W*0\s*[\r\n]SECTION", re.DOTALL)
_DWG = re.compile(rb"AC(10\d\d|[12]\.\d)")
_WKT = re.compile(r"\s*(SRID=\d+;\s*)?(MULTI)?(POLYGON|LINESTRING|POINT|GEOMETRYCOLLECTION)\b", re.IGNORECASE)
_EXPORT_DXF = "In your CAD program, save or export the floor plan as DXF, and import that."
_OTHER_PROGRAMS = (".dwg", ".dwf", ".dgn", ".skp", ".pln", ".vwx", ".svg")
_FROM_DWG = (
    "this is a DWG file, whose format is not public. Bind its references and save it as DXF: in AutoCAD or BricsCAD "
    "with SAVEAS, or else with the free ODA File Converter."
)
_FROM_REVIT = (
    "this is a Revit file, whose format is not public. In Revit, choose File › Export › IFC for the whole building, "
    "or open a floor plan and save it as DXF with File › Export › CAD Formats."
)


def read_drawing(path: Path, progress: Progress = no_progress) -> Drawing:
    """Raises `InputError`, naming the file, for anything that cannot be imported."""
    progress("Reading the file", 0.0)
    _refuse_closed_formats(path)
    content = read_bytes(path)
    drawing = Drawing(as_name(path.stem, "Imported plan"))
    try:
        _read(path, content, drawing, progress)
        _require_shapes(drawing)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except UnicodeError:
        raise InputError(f"{path.name}: {_unknown_kind()}") from None
    return drawing


def _refuse_closed_formats(path: Path) -> None:
    """Before the whole file is read, since these are often past the limit on size."""
    start = b""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(8)
    if _DWG.match(start):
        raise InputError(f"{path.name}: {_FROM_DWG}")
    if start and path.suffix.lower() in (".rvt", ".rte", ".rfa"):
        raise InputError(f"{path.name}: {_FROM_REVIT}")


def _read(path: Path, content: bytes, drawing: Drawing, progress: Progress) -> None:
    suffix = path.suffix.lower()
    if not content.strip():
        raise InputError("the file is empty. Export it again, or choose another.")
    if content.startswith(b"PK"):
        texts = archives.unpack(content)
        if texts[".geojson"] and not texts[".wkt"]:
            geojson.read(texts[".geojson"], drawing)
        else:
            jupedsim.read(texts, drawing)
    elif _DXF.match(content[:8000].replace(b"\0", b"")):
        from evac_studio.formats.readers import dxf

        dxf.read(content, drawing, progress)
    elif suffix in _OTHER_PROGRAMS:
        raise InputError(f"{suffix[1:].upper()} files cannot be read. {_EXPORT_DXF}")
    elif suffix in (".dxf", ".zip"):
        raise InputError(f"this is no {suffix[1:].upper()} file, whatever its name says. Export it again.")
    else:
        _read_text(decode(content), suffix, drawing)


def _read_text(text: str, suffix: str, drawing: Drawing) -> None:
    if suffix == ".wkt" or _WKT.match(text):
        wkt.read(text, drawing)
    elif suffix in (".json", ".geojson") or text.lstrip().startswith("{"):
        geojson.read([text], drawing)
    elif suffix in _TABLE_SUFFIXES:
        positions.read(text, drawing)
    else:
        raise InputError(_unknown_kind())


def _unknown_kind() -> str:
    kinds = "IFC, DXF, WKT, GeoJSON, an IMDF or JuPedSim zip, an FDS .smv, CSV, PNG, JPEG or PDF"
    return f"this kind of file cannot be imported. Use {kinds}."


def _require_shapes(drawing: Drawing) -> None:
    drawing.layers = {name: layer for name, layer in drawing.layers.items() if layer.shapes}
    shapes = [shape for layer in drawing.layers.values() for shape in layer.shapes]
    if not shapes:
        found = ", ".join(f"{what} ({count:,})" for what, count in drawing.skipped.most_common(4))
        raise InputError(f"it holds no lines or polygons{', only ' + found if found else ''}. Export a 2D floor plan.")
    points = shapely.get_coordinates(shapes)
    if len(points) > MAX_DRAWN_VERTICES:
        raise InputError(f"it has more than the limit of {MAX_DRAWN_VERTICES:,} vertices. Export fewer layers.")
    if not (np.abs(points) < 1e15).all():
        raise InputError("some coordinates are not finite numbers. Export it again.")
