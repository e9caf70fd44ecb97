"""An IFC file, plain or zipped, as triangles. ifcopenshell is slow to load, so import this only when it is needed."""

import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.element
import ifcopenshell.util.placement
import ifcopenshell.util.unit
import numpy as np

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Progress, as_name, no_progress
from evac_studio.formats.ifc.model import Element, Failure, Kind, Model, Triangles
from evac_studio.formats.ifc.sections import box_axis
from evac_studio.space.geometry.shapes import left_of, unit

LARGEST_FILE, MOST_ELEMENTS = 500 * 2**20, 200_000
_DEEPEST_FRAME, _THICKEST_WALL = 0.55, 0.8
_SCHEMAS = re.compile(r"IFC(2X3|4)\w*")
_EXPORT = "Export the architectural model again, as IFC 2x3 or IFC 4."
_KINDS: dict[str, Kind] = {
    "IfcWall": "wall",
    "IfcCurtainWall": "glazing",
    "IfcWindow": "glazing",
    "IfcPlate": "glazing",
    "IfcColumn": "column",
    "IfcDoor": "door",
    "IfcSlab": "slab",
    "IfcRoof": "roof",
    "IfcCovering": "ceiling",
    "IfcRailing": "railing",
    "IfcSpace": "space",
    "IfcStair": "stair",
    "IfcStairFlight": "stair",
    "IfcRamp": "ramp",
    "IfcRampFlight": "ramp",
    "IfcTransportElement": "lift",
}
# By a transport element's type, or else by words in its name.
_TRANSPORT: dict[Kind, str] = {"escalator": r"escalator|rolltreppe|fahrtreppe", "lift": r"elevator|\blift\b|aufzug"}
_LARGEST_CAR = 200
_BY_TYPE: dict[tuple[Kind, str], Kind] = {("slab", "ROOF"): "roof", ("ceiling", "FLOORING"): "slab"}


def read_model(path: Path, progress: Progress = no_progress) -> Model:
    progress("Reading the file", 0.0)
    with _unpacked(path) as plain:
        _require_whole(plain, path.name)
        try:
            file = ifcopenshell.open(plain, format=".ifc")
        except (ifcopenshell.Error, OSError, RuntimeError) as error:
            raise InputError(f"{path.name} cannot be read as IFC: {error}. {_EXPORT}") from None
    assert isinstance(file, ifcopenshell.file)
    try:
        return _read_elements(file, path, progress)
    except InputError:
        raise
    # The library hands over whatever a damaged file holds, such as nothing where the schema demands an element.
    except (AttributeError, TypeError, ValueError, LookupError, RuntimeError) as error:
        raise InputError(f"{path.name} does not keep to the IFC schema ({as_name(error)}). {_EXPORT}") from error


def _read_elements(file: ifcopenshell.file, path: Path, progress: Progress) -> Model:
    products = [(product, kind) for name, kind in _KINDS.items() for product in file.by_type(name)]
    if len(products) > MOST_ELEMENTS:
        raise InputError(
            f"{path.name} has {len(products):,} building elements; the limit is {MOST_ELEMENTS:,}. Export a part of it."
        )
    reader = _Reader(file, Model(as_name(path.stem, "Building"), proxies=len(file.by_type("IfcBuildingElementProxy"))))
    walled_up = {window.id() for window in file.by_type("IfcWindow") if _wall_up(file, window)}
    products = [(product, kind) for product, kind in products if product.id() not in walled_up]
    for done, (product, kind) in enumerate(products):
        progress("Reading the elements", 0.1 + 0.9 * done / len(products))
        reader.take(product, kind)
    if not reader.model.of("slab", "space"):
        raise InputError(f"{path.name} holds no building: it has no slab and no room with a shape. {_EXPORT}")
    return reader.model


def _wall_up(file: ifcopenshell.file, window: Any) -> bool:
    """In memory only. A window counts as wall, and cutting its opening is most of the work of reading."""
    voids = [each.RelatingOpeningElement for each in window.FillsVoids]
    cuts = [cut for void in voids if len(void.HasFillings) == 1 for cut in void.VoidsElements]
    cuts = [
        cut for cut in cuts if cut.RelatingBuildingElement.is_a("IfcWall") and _is_uncut(cut.RelatingBuildingElement)
    ]
    for cut in cuts:
        file.remove(cut)
    return bool(cuts)


def _is_uncut(wall: Any) -> bool:
    """A mesh may have its openings cut already."""
    shapes = getattr(wall.Representation, "Representations", ())
    return any(each.RepresentationType in ("SweptSolid", "Clipping") for each in shapes)


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    try:
        if not zipfile.is_zipfile(path):
            _require_small(path.stat().st_size, path.name)
            yield path
            return
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            members = [each for each in archive.infolist() if each.filename.lower().endswith(".ifc")]
            if not members:
                raise InputError(f"The archive {path.name} holds no .ifc file. {_EXPORT}")
            member = max(members, key=lambda each: each.file_size)
            _require_small(member.file_size, path.name)
            # Only these methods unpack in bounded steps, and to no more than the archive has announced.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(member) as packed, Path(folder, "model.ifc").open("wb") as plain:
                while block := packed.read(2**20):
                    plain.write(block)
            yield Path(folder, "model.ifc")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its name.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(
            f"The archive {path.name} is damaged, locked or oddly packed. Unpack it, and import the .ifc."
        ) from None


def _require_small(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise InputError(
            f"{name} holds {size / 2**20:,.0f} MiB of IFC; the limit is {LARGEST_FILE // 2**20} MiB. "
            "Export it without furniture and services, or a part of it."
        )


def _require_whole(path: Path, name: str) -> None:
    """ifcopenshell takes what it can of a cut-off file, which would look like a smaller building."""
    with path.open("rb") as file:
        head = file.read(2**16)
        file.seek(max(file.seek(0, 2) - 2**16, 0))
        tail = file.read()
    if head.startswith(b"PK"):
        raise InputError(f"The archive {name} is cut off. Copy it again.")
    if b"ISO-10303-21" not in head:
        raise InputError(f"{name} is no IFC file. {_EXPORT}")
    if b"END-ISO-10303-21" not in tail:
        raise InputError(f"{name} is cut off. Copy it again, or export it anew.")
    found = re.search(rb"FILE_SCHEMA\s*\(\s*\(\s*'([ -&(-~]{0,40})'", head)
    if not _SCHEMAS.fullmatch(schema := found[1].decode().upper() if found else ""):
        raise InputError(f"{name} has the schema '{schema}', which is not understood. {_EXPORT}")


class _Reader:
    def __init__(self, file: ifcopenshell.file, model: Model) -> None:
        self.model, self._metres = model, ifcopenshell.util.unit.calculate_unit_scale(file)
        self._settings = ifcopenshell.geom.settings()
        for name, value in (("use-world-coords", True), ("no-normals", True), ("mesher-linear-deflection", 0.02)):
            self._settings.set(name, value)  # type: ignore[arg-type]
        storeys = ((_name_of(each), self._placement(each)[2, 3]) for each in file.by_type("IfcBuildingStorey"))
        model.storeys = sorted(((name, float(level)) for name, level in storeys), key=lambda storey: storey[1])

    def take(self, product: Any, kind: Kind) -> None:
        whole, stated = ifcopenshell.util.element.get_aggregate(product), str(getattr(product, "PredefinedType", ""))
        if whole and (whole.is_a("IfcStair") or whole.is_a("IfcRamp")):
            return
        kind = "roof" if whole and whole.is_a("IfcRoof") else _BY_TYPE.get((kind, stated), kind)
        if kind == "lift":
            if not (found := _transport_kind(product)):
                self._fail(product, "is neither a lift nor an escalator, and is left out")
                return
            kind = found
        # Parts that are elements of their own kind come in their turn.
        wanted = ("IfcStairFlight", "IfcRampFlight", "IfcSlab") if kind in ("stair", "ramp") else ()
        parts = ifcopenshell.util.element.get_parts(product)
        shaped = [each for each in parts if each.is_a() in (*wanted, "IfcBuildingElementPart") and each.Representation]
        # The opening says all that matters of a door or a window, whose own shape takes far longer to make.
        is_leaf = product.is_a("IfcDoor") or product.is_a("IfcWindow")
        voids = [each.RelatingOpeningElement for each in product.FillsVoids] if is_leaf else []
        voids = [each for each in voids if each.Representation and len(each.HasFillings) == 1]
        if not (shaped := voids or ([product] if product.Representation else shaped)):
            if not parts and kind in ("stair", "ramp", "lift", "escalator", "door", "wall", "slab"):
                self._fail(product, "has no shape")
            return
        meshes = [self._triangles(each) for each in shaped]
        if not all(map(len, meshes)):
            self._fail(product, "has a shape that cannot be read")
        if len(triangles := np.concatenate(meshes)):
            line = self._span(product, triangles, bool(voids)) if is_leaf else None
            capacity = _capacity(product) if kind == "lift" else None
            self.model.elements.append(Element(kind, _name_of(product), triangles, line, capacity))

    def _span(self, product: Any, triangles: Triangles, is_void: bool) -> Triangles:
        """A leaf may be drawn open, and a void far deeper than its wall, so the placement says how it lies."""
        points, matrix = np.unique(triangles.reshape(-1, 3)[:, :2], axis=0), self._placement(product)
        width = product.OverallWidth * self._metres if isinstance(product.OverallWidth, int | float) else None
        line, depth = box_axis(points, width)
        along = matrix[:2, 0] if depth > _DEEPEST_FRAME and np.hypot(*matrix[:2, 0]) > 0.9 else line[1] - line[0]
        axes = np.array([unit(along), left_of(unit(along))])
        local = points @ axes.T
        low, high = local.min(axis=0), local.max(axis=0)
        across = (low[1] + high[1]) / 2
        if high[1] - low[1] > (_THICKEST_WALL if is_void else _DEEPEST_FRAME):
            across = np.clip(matrix[:2, 3] @ axes[1], low[1], high[1]) if is_void else np.median(local[:, 1])
        # A frame's trim is wider than its opening.
        spare = max(high[0] - low[0] - width, 0.0) / 2 if width and not is_void else 0.0
        return np.asarray(np.array([[low[0] + spare, across], [high[0] - spare, across]]) @ axes)

    def _fail(self, product: Any, cause: str) -> None:
        x, y, z = self._placement(product)[:3, 3].tolist()
        text = f"{product.is_a().removeprefix('Ifc')} '{_name_of(product)}' {cause}"
        self.model.failures.append(Failure(text, (x, y, z) if product.ObjectPlacement else None))

    def _placement(self, product: Any) -> Triangles:
        try:
            matrix = np.array(ifcopenshell.util.placement.get_local_placement(product.ObjectPlacement), dtype=float)
        except (AttributeError, TypeError, ValueError, RuntimeError):
            return np.eye(4)
        matrix[:3, 3] *= self._metres
        return matrix

    def _triangles(self, product: Any) -> Triangles:
        """Where a product's other attributes are malformed, its body alone can still be read."""
        shapes = getattr(product.Representation, "Representations", None) or ()
        for target in (product, *(each for each in shapes if each.RepresentationIdentifier == "Body")):
            try:
                shape: Any = ifcopenshell.geom.create_shape(self._settings, target)
            except (RuntimeError, ifcopenshell.Error):
                continue
            mesh = getattr(shape, "geometry", shape)
            points = np.frombuffer(mesh.verts_buffer, np.float64).reshape(-1, 3)
            if target is not product:
                matrix = self._placement(product)
                points = points @ matrix[:3, :3].T + matrix[:3, 3]
            if np.isfinite(points).all():
                return np.asarray(points[np.frombuffer(mesh.faces_buffer, np.int32).reshape(-1, 3)])
        return np.empty((0, 3, 3))


def _transport_kind(product: Any) -> Kind | None:
    """IFC 2x3 calls the type `OperationType`. Programs often leave it undefined."""
    owners = (product, ifcopenshell.util.element.get_type(product))
    types = [getattr(owner, key, None) for owner in owners for key in ("PredefinedType", "OperationType")]
    stated = [each for each in types if each not in (None, "NOTDEFINED", "USERDEFINED")]
    words = " ".join(map(str, stated or [getattr(owner, "Name", "") for owner in owners]))
    return next((kind for kind, pattern in _TRANSPORT.items() if re.search(pattern, words, re.IGNORECASE)), None)


def _capacity(lift: Any) -> int | None:
    listed = ifcopenshell.util.element.get_pset(lift, "Pset_TransportElementCommon", "CapacityPeople")
    people = listed or getattr(lift, "CapacityByNumber", None)
    return int(people) if isinstance(people, int | float) and 1 <= people <= _LARGEST_CAR else None


def _name_of(product: Any) -> str:
    """A room's number and its use."""
    keys = ("Name", "LongName") if product.is_a("IfcSpace") else ("Name",)
    words = dict.fromkeys(each for key in keys if isinstance(each := getattr(product, key), str))
    return as_name(" ".join(words), f"#{product.id()}")
