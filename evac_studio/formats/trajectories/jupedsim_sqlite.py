"""Trajectories as JuPedSim's SQLite file, in its version 2, which PedPy loads. It has no floors: each gets a file."""

import re
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.results import trajectories
from evac_studio.results.recording.reader import Progress, Recording
from evac_studio.results.statistics import Table
from evac_studio.results.storeys import flights_of
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.geometry.shapes import as_polygons
from evac_studio.storage.atomic import replacing

_TABLES = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE trajectory_data (
    frame INTEGER NOT NULL, id INTEGER NOT NULL,
    pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL
);
CREATE INDEX frame_id_idx ON trajectory_data (frame, id);
CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE geometry (hash INTEGER NOT NULL UNIQUE, wkt TEXT NOT NULL);
CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
"""
_SEAM = 0.002


def files_for(layout: Layout, path: Path, floor: int | None = None) -> dict[int, Path]:
    """The file for each floor. With several floors, `run.sqlite` becomes `run-ground.sqlite` and so on."""
    if floor is not None or len(layout.floors) == 1:
        return {floor or 0: path}
    names = [re.sub(r"[^\w-]+", "_", shape.floor.id)[:40] for shape in layout.floors]
    if len({name.casefold() for name in names}) < len(names):
        names = [f"{number}-{name}" for number, name in enumerate(names, 1)]
    return {index: path.with_name(f"{path.stem}-{name}{path.suffix}") for index, name in enumerate(names)}


def write_jupedsim(recording: Recording, files: dict[int, Path], progress: Progress | None = None) -> None:
    """People on a stair are in the file of the floor that is nearer in height."""
    with ExitStack() as stack:
        databases = {floor: stack.enter_context(_database(path)) for floor, path in files.items()}
        for batch in trajectories.samples(recording, progress):
            for floor in databases.keys() & np.unique(batch["floor"]).tolist():
                _add_rows(databases[floor], {name: rows[batch["floor"] == floor] for name, rows in batch.items()})
        for floor, database in databases.items():
            _add_plan(database, _walkable_area(recording.stage.layout, floor), trajectories.frame_count(recording))


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    with replacing(path) as draft:
        try:
            with closing(sqlite3.connect(draft)) as database:
                database.executescript(_TABLES)
                yield database
                database.commit()
        except sqlite3.OperationalError as error:
            raise OSError(str(error)) from error


def _add_rows(database: sqlite3.Connection, batch: Table) -> None:
    heading = batch["heading"].astype(np.float64)
    numbers = (batch["x"], batch["y"], np.cos(heading), np.sin(heading))
    columns = (batch["frame"], batch["agent"], *(each.round(trajectories.DECIMALS) for each in numbers))
    rows = zip(*(column.tolist() for column in columns), strict=True)
    database.executemany("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)", rows)


def _add_plan(database: sqlite3.Connection, area: BaseGeometry, frames: int) -> None:
    text = shapely.to_wkt(area, rounding_precision=6)
    key = zlib.crc32(text.encode())
    bounds = dict(zip(("xmin", "ymin", "xmax", "ymax"), area.bounds, strict=True))
    facts = {"version": 2, "fps": float(trajectories.FRAME_RATE)} | bounds
    database.executemany("INSERT INTO metadata VALUES (?, ?)", [(name, str(value)) for name, value in facts.items()])
    database.execute("INSERT INTO geometry VALUES (?, ?)", (key, text))
    database.executemany("INSERT INTO frame_data VALUES (?, ?)", ((frame, key) for frame in range(frames)))


def _walkable_area(layout: Layout, floor: int) -> BaseGeometry:
    """The floor and its flights as one polygon, as both programs demand: separate parts are joined by a hairline."""
    shapes = [layout.floors[floor].walkable, *(flight.footprint for flight in flights_of(layout, floor))]
    parts = sorted(shapely.get_parts(as_polygons(shapely.union_all(shapes))), key=lambda part: -part.area)
    joined = parts.pop(0) if parts else shapely.Polygon()
    while parts:
        nearest = parts.pop(int(np.argmin(shapely.distance(joined, parts))))
        joined = shapely.union_all([joined, nearest, shapely.shortest_line(joined, nearest).buffer(_SEAM, 1)])
    return shapely.transform(joined, lambda points: points + layout.origin)
