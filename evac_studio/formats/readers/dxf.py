"""DXF files, from R12 on, as text or binary: the model space with its blocks unfolded."""

import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf import recover, units
from ezdxf.document import Drawing as Document
from ezdxf.enums import InsertUnits
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader

from evac_studio.errors import InputError
from evac_studio.formats.drawing import MAX_DRAWN_VERTICES, Drawing, Layer, Progress, as_name
from evac_studio.formats.layer_names import is_window, role_by_name
from evac_studio.formats.readers.dxf_entities import Outline, outlines, skipped_as
from evac_studio.formats.readers.dxf_visibility import Clip, clip_of, clipped, is_dashed
from evac_studio.storage.text import decode

MAX_SHAPES = 500_000
MAX_NESTING = 32

_BINARY = b"AutoCAD Binary DXF"
_BYTES_PER_TAG = 16
_REMEDY = "Open it in a CAD program, and save it again as DXF."

# ezdxf logs every quirk of a file, which would end up on the user's terminal.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


@dataclass
class _Block:
    """A block's own outlines with their layer and line type, and the references to other blocks in it."""

    outlines: list[tuple[str, str, Outline]] = field(default_factory=list)
    inserts: list[Any] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    shapes: int = 0
    vertices: int = 0
    depth: int = 0


class _Reference(NamedTuple):
    """What a block's entities take from the references that lead to them.

    `telling_name` is a block name such as DOOR. With `is_frozen`, everything goes to `layer`, and is hidden with it.
    """

    matrix: np.ndarray
    layer: str = "0"
    linetype: str = "CONTINUOUS"
    telling_name: str = ""
    is_frozen: bool = False
    clips: tuple[Clip, ...] = ()

    def layer_of(self, own: str) -> str:
        return self.layer if own == "0" or self.is_frozen else own

    def linetype_of(self, own: str) -> str:
        return self.linetype if own == "BYBLOCK" else own


def read(content: bytes, drawing: Drawing, progress: Progress) -> None:
    document = _load(content, progress)
    drawing.stated_scale = _stated_scale(document)
    unfolding = _Unfolding(document, drawing, progress)
    with np.errstate(invalid="ignore", over="ignore"):
        unfolding.place(unfolding.measure(_entities(document, drawing), ()), _Reference(np.eye(4)))


def _load(content: bytes, progress: Progress) -> Document:
    ending = content[-4000:].replace(b"\0", b"").strip(b" \t\r\n\x1a")
    if not re.search(rb"EOF|ENDSEC$", ending[-200:]):
        raise InputError("the DXF file ends too early: it was cut short. Copy or export it again.")
    # ezdxf raises errors of every type on damaged files.
    try:
        return Document.load(_reporting(_tags(content), len(content), progress))
    except Exception:
        progress("Repairing the file", 0.5)
    try:
        return recover.read(io.BytesIO(content if ending.endswith(b"EOF") else content.rstrip() + b"\n0\nEOF\n"))[0]
    except Exception as error:
        raise InputError(f"the DXF file is damaged ({as_name(error, 'no cause given')}). {_REMEDY}") from None


def _tags(content: bytes) -> Iterable[Any]:
    if content.startswith(_BINARY):
        return binary_tags_loader(content)
    # Programs that write lines of fixed width pad the keywords too.
    if re.search(rb"SECTION[ \t]+[\r\n]", content[:8000]):
        content = b"\n".join(line.rstrip() for line in content.splitlines())
    if b"\0" in content[:8] or content.startswith(b"\xef\xbb\xbf"):
        return ascii_tags_loader(io.StringIO(decode(content), newline=None))
    encoding = dxf_stream_info(io.TextIOWrapper(io.BytesIO(content), "latin-1")).encoding
    return ascii_tags_loader(io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace"))


def _reporting(tags: Iterable[Any], size: int, progress: Progress) -> Iterator[Any]:
    for count, tag in enumerate(tags):
        if count % 20_000 == 0:
            progress("Reading the file", 0.6 * min(1.0, count * _BYTES_PER_TAG / size))
        yield tag


def _stated_scale(document: Document) -> float | None:
    try:
        code = document.header.get("$INSUNITS", 0)
        # Files older than R2000 state no unit, and ezdxf fills in its own default.
        stated = code and (document.loaded_dxfversion or "") >= "AC1015"
        return float(f"{units.conversion_factor(code, InsertUnits.Meters):.6g}") if stated else None
    except (TypeError, ValueError, IndexError):
        return None


def _entities(document: Document, drawing: Drawing) -> list[Any]:
    """Some programs name the model's layout otherwise, so it is found by its block."""
    if model := list(document.blocks.get("*Model_Space") or ()):
        return model
    drawing.notes.append("The model space is empty, so the paper space was read.")
    return max((list(block) for block in document.blocks if block.is_any_paperspace), key=len, default=[])


class _Unfolding:
    """Each block is measured once, before any is placed, so that endless or huge nests are refused at once."""

    def __init__(self, document: Document, drawing: Drawing, progress: Progress) -> None:
        self._document, self._drawing, self._progress = document, drawing, progress
        self._blocks: dict[str, _Block] = {}
        self._table = {layer.dxf.name.lower(): layer for layer in document.layers}
        self._layers: dict[tuple[str, str, str], Layer] = {}
        self._placed = 0

    def measure(self, entities: list[Any], within: tuple[str, ...]) -> _Block:
        block = _Block()
        for count, entity in enumerate(entities):
            if count % 1000 == 0:
                self._progress("Reading the shapes", 0.6 + (0.0 if within else 0.3 * count / len(entities)))
            if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
                block.skipped["invisible entities"] += 1
            elif entity.dxftype() == "INSERT":
                self._measure_insert(block, entity, within)
            else:
                _measure_shape(block, entity)
            if block.shapes > MAX_SHAPES or block.vertices > MAX_DRAWN_VERTICES:
                raise InputError(
                    f"with its blocks unfolded, the drawing is past the limit of {MAX_SHAPES:,} shapes or "
                    f"{MAX_DRAWN_VERTICES:,} vertices. Export one storey, without furniture and fittings."
                )
        return block

    def _measure_insert(self, block: _Block, insert: Any, within: tuple[str, ...]) -> None:
        name = str(insert.dxf.name or "")
        key = name.lower()
        if key in within:
            raise InputError(f"block '{as_name(name)}' contains itself, so it is nested without end. {_REMEDY}")
        definition = self._document.blocks.get(name) if name else None
        if definition is None or (definition.block and definition.block.is_xref and not len(definition)):
            block.skipped["references to other files or missing blocks"] += 1
            return
        if key not in self._blocks and len(within) < MAX_NESTING:
            self._blocks[key] = self.measure(list(definition), (*within, key))
        inner = self._blocks.get(key)
        if inner is None or inner.depth >= MAX_NESTING:
            raise InputError(f"its blocks are nested more than {MAX_NESTING} deep. Explode them in your CAD program.")
        copies = max(1, abs(insert.dxf.row_count)) * max(1, abs(insert.dxf.column_count))
        block.inserts.append(insert)
        block.shapes += copies * (inner.shapes + 1)
        block.vertices += copies * inner.vertices
        block.depth = max(block.depth, inner.depth + 1)

    def place(self, block: _Block, reference: _Reference) -> None:
        self._drawing.skipped += block.skipped
        for own_layer, linetype, outline in block.outlines:
            self._placed += 1
            if self._placed % 2000 == 0:
                self._progress("Placing the blocks", 0.95)
            if (shape := _shape(outline, reference.matrix)) is None:
                continue
            if parts := clipped(shape, reference.clips):
                name = reference.layer_of(own_layer)
                self._layer(name, reference.telling_name, reference.linetype_of(linetype)).shapes += parts
            else:
                self._drawing.skipped["shapes that a block's clipping hides"] += 1
        for insert in block.inserts:
            for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
                try:
                    matrix = np.reshape(list(copy.matrix44()), (4, 4)) @ reference.matrix
                except ZeroDivisionError:
                    self._drawing.skipped["damaged entities"] += 1
                    continue
                self.place(self._blocks[insert.dxf.name.lower()], self._inner(reference, insert, matrix))

    def _inner(self, outer: _Reference, insert: Any, matrix: np.ndarray) -> _Reference:
        name, layer = insert.dxf.name, outer.layer_of(insert.dxf.layer)
        entry, linetype = self._table.get(layer.lower()), outer.linetype_of(insert.dxf.linetype.upper())
        is_telling = role_by_name(name) not in (None, "wall", "floor") or is_window(name)
        return _Reference(
            matrix,
            layer,
            linetype,
            outer.telling_name or (name if is_telling else ""),
            # A layer that is merely off hides only what takes that layer.
            bool(entry and entry.is_frozen()),
            (*outer.clips, *clip_of(insert, matrix)),
        )

    def _layer(self, name: str, block: str, linetype: str) -> Layer:
        """Blocks and dashed lines that are something else than their layer says get layers of their own."""
        if (name, block, linetype) not in self._layers:
            entry = self._table.get(name.lower())
            title = as_name(decode_dxf_unicode(entry.dxf.name if entry else name), "0")
            role = role_by_name(title)
            is_window_block = is_window(block) and role_by_name(block) == "wall"
            is_other = role in (None, "wall") or (role == "door" and is_window_block)
            is_other |= role == "exit" and role_by_name(block) == "ignore"
            own_block = as_name(decode_dxf_unicode(block)) if is_other else ""
            # A layer that is named as walls holds walls, whatever its own line type.
            pattern = entry.dxf.linetype if role is None and linetype == "BYLAYER" and entry else linetype
            dashed = role in (None, "wall", "obstacle", "exit") and is_dashed(self._document, pattern)
            part = own_block or ("dashed" if dashed else "")
            layer = self._drawing.layer(f"{title} › {part}" if part else title, "ignore" if part == "dashed" else None)
            layer.block, layer.hidden = own_block, bool(entry and (entry.is_off() or entry.is_frozen()))
            self._layers[name, block, linetype] = layer
        return self._layers[name, block, linetype]


def _measure_shape(block: _Block, entity: Any) -> None:
    try:
        found = outlines(entity)
    except Exception:
        block.skipped["damaged entities"] += 1
        return
    if not found:
        block.skipped[skipped_as(entity.dxftype())] += 1
    for outline in found:
        # Dashes mark what is overhead or only an axis, but on an arc they mark a door's swing.
        linetype = "CONTINUOUS" if outline.filled or outline.is_open_curve else entity.dxf.linetype.upper()
        block.outlines.append((entity.dxf.layer, linetype, outline))
        block.shapes += 1
        block.vertices += sum(map(len, outline.rings))


def _shape(outline: Outline, matrix: np.ndarray) -> shapely.Geometry | None:
    """The outline seen from above, or nothing if it has no extent there."""
    rings = [ring @ matrix[:3, :2] + matrix[3, :2] for ring in outline.rings]
    if not all((np.abs(ring) < 1e15).all() for ring in rings):
        return None
    if outline.filled:
        areas = shapely.make_valid([shapely.Polygon(ring) for ring in rings if len(ring) > 3], method="structure")
        filled = shapely.Polygon()
        for area in areas[shapely.area(areas) > 0]:
            filled = filled ^ area
        return None if filled.is_empty else filled
    if len(rings[0]) == 1:
        return shapely.Point(rings[0][0])
    return shapely.linestrings(rings[0]) if (rings[0] != rings[0][0]).any() else None
