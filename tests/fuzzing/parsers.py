"""Each parser that we wrote, with a function that writes a sound sample into a folder and returns how to read it."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import shapely
from shapely import LineString, Point, box

from evac_studio.formats.fds_plan import import_case
from evac_studio.formats.ifc.building import as_scenario, survey
from evac_studio.formats.ifc.reader import read_model
from evac_studio.formats.readers.files import read_drawing
from evac_studio.gui.editor.model.typed import typed_point
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.video import viewpoints
from evac_studio.render.video.options import parse_size
from evac_studio.results.result import Result
from evac_studio.scenario import files, overrides
from evac_studio.storage import shipped
from evac_studio.storage.fds.case import read_case
from evac_studio.storage.fds.quantities import usable_slices
from evac_studio.storage.fds.sampling import Sampler
from evac_studio.studies.sweeps.design import parse_sweeps
from evac_studio.studies.sweeps.study import Study
from tests.formats.building_models import Modeller
from tests.formats.importing import imported
from tests.formats.sketches import Sketch, collection, feature, written
from tests.simulation.smoke.fds_cases import mesh, write_case

STORED = Path(__file__).parents[1] / "promises" / "format-1"
HALL = "POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0), (4 4, 6 4, 6 6, 4 6, 4 4))"


def scenario(folder):
    for name in ("grid", "steering"):
        shutil.copy(STORED / f"{name}.json", folder)
    for name in ("ward", "metro"):
        shutil.copy(shipped.examples()[name], folder)
    return lambda: [files.load(path) for path in sorted(folder.iterdir())]


def typed_texts(folder):
    plan = files.load(STORED / "grid.json")
    readers = {
        "floors.0.crowds.0.speed.normal=[1.2, 0.2]": lambda text: _assigned(plan, *overrides.split_assignment(text)),
        "run.max_time=100,200,300": lambda text: parse_sweeps([text]),
        "1280x720": parse_size,
        "@4.5<30": lambda text: typed_point(text, (0, 0), (1, 1)),
    }
    paths = {written(folder, f"{number}.txt", text): read for number, (text, read) in enumerate(readers.items())}
    return lambda: [read(path.read_text("utf-8", "surrogateescape")) for path, read in paths.items()]


def _assigned(plan, path, text):
    return overrides.with_values(plan, [(path, overrides.parse_value(text))])


def positions(folder):
    path = written(folder, "staff.csv", "Staff\ngroup;x (mm);y (mm);count\na;1.500;2.000;3\nb;300;4.250;1\nTotal;;;4\n")
    return lambda: read_drawing(path)


def wkt(folder):
    path = written(folder, "hall.wkt", f"SRID=25832;{HALL}\nLINESTRING (10 0, 10 8)\nMULTIPOINT (1 1, 2 2)")
    return lambda: imported(path)


def geojson(folder):
    features = (
        feature(box(0, 0, 20, 10), role="floor"),
        feature(LineString([(0, 1), (0, 3)]), role="exit", id="west", max_flow=1.2),
        feature(LineString([(9, 0), (9, 8)]), role="wall", thickness=0.2),
        feature(box(1, 1, 8, 8), role="crowd", count=24),
    )
    path = written(folder, "hall.geojson", collection(*features, crs={"properties": {"name": "EPSG:25832"}}))
    return lambda: imported(path)


def _on_the_map(shape):
    return shapely.transform(shape, lambda points: points * 1e-5 + (8, 50))


def open_street_map(folder):
    features = (
        feature(_on_the_map(box(0, 0, 9, 5)), indoor="room", level="0;1"),
        feature(_on_the_map(box(0, 5, 9, 8)), indoor="corridor", level="0-2"),
        feature(_on_the_map(Point(3, 5)), door="hinged", level="0", width="80 cm"),
        feature(_on_the_map(Point(0, 6.5)), entrance="main", width="1.6"),
    )
    path = written(folder, "map.geojson", collection(*features))
    return lambda: imported(path)


def _zipped(folder):
    """The members are damaged, since a damaged zip gets no further than its checksum."""
    with zipfile.ZipFile(folder.with_suffix(".zip"), "w") as archive:
        for path in sorted(folder.iterdir()):
            archive.write(path, path.name)
    return folder.with_suffix(".zip")


def imdf(folder):
    for kind, shape, keys in (
        ("level", box(0, 0, 12, 8), {"ordinal": 0}),
        ("unit", box(0, 0, 12, 8), {"category": "room", "level_id": "level"}),
        ("opening", LineString([(0, 2), (0, 4)]), {"category": "pedestrian", "level_id": "level"}),
    ):
        one = feature(_on_the_map(shape), **keys) | {"feature_type": kind, "id": kind}
        written(folder, f"{kind}.geojson", collection(one))
    return lambda: imported(_zipped(folder))


def jupedsim(folder):
    people = {"number": 5, "v0": 1.2, "use_premovement": True, "premovement_distribution": "weibull"}
    people |= {"premovement_param_a": 30, "premovement_param_b": 2}
    settings = {
        "exits": {"out": {"coordinates": [[19, 4], [20, 4], [20, 6], [19, 6]]}},
        "distributions": {"guests": {"coordinates": [[1, 1], [3, 1], [3, 3], [1, 3]], "parameters": people}},
        "journeys": [{"id": "way", "stages": ["guests", "out"]}],
        "config": {"simulation_settings": {"baseSeed": 4, "simulationParams": {"max_simulation_time": 90}}},
    }
    written(folder, "config.json", json.dumps(settings))
    written(folder, "geometry.wkt", HALL)
    return lambda: imported(_zipped(folder))


def archive(folder):
    (members := folder.with_name(f"{folder.name}-members")).mkdir()
    jupedsim(members)
    path = _zipped(members).rename(folder / "web.zip")
    return lambda: read_drawing(path)


def dxf(folder):
    sketch = Sketch(folder / "plan.dxf")
    sketch.box(0, 0, 8, 6)
    sketch.swing((2, 0), 0)
    sketch.document.blocks.new("desk").add_lwpolyline([(0, 0, 0, 0, 0.5), (1, 0), (1, 1)], close=True)
    sketch.space.add_blockref("desk", (3, 3), {"xscale": 2, "rotation": 30})
    sketch.space.add_hatch().paths.add_polyline_path([(5, 1), (6, 1), (6, 2)])
    # Without its tables, most damage falls on the drawing itself.
    sections = sketch.saved().read_text(encoding="utf-8").split("  0\nSECTION\n")
    kept = [each for each in sections if each.startswith(("  2\nBLOCKS", "  2\nENTITIES"))]
    path = written(folder, "plan.dxf", "  0\nSECTION\n".join(["", *kept]) + "  0\nEOF\n")
    return lambda: imported(path)


def ifc(folder):
    path = Modeller().house(storeys=1).write(folder / "house.ifc")
    return lambda: as_scenario(survey(read_model(path)))


def fds(folder):
    slices = [("SOOT EXTINCTION COEFFICIENT", 2, lambda x, y, time: time)]
    path = write_case(folder, [mesh(0, 0, 4, 3, size=1)], slices, (0, 5), obstacles=[(1, 2, 1, 2, 0, 3)])

    def read():
        import_case(path)
        return Sampler(usable_slices(read_case(path)), np.array([[3.0, 1, 2]]), np.array([[0.0, 3]])).at(2.0)

    return read


def saved_viewpoints(folder):
    viewpoints.save_viewpoints([Viewpoint(), Viewpoint((1, 2, 3), 20, 40)], folder / "viewpoints.json")
    return lambda: viewpoints.load_viewpoints(folder / "viewpoints.json")


def results(folder):
    shutil.copytree(STORED / "run", folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.csv", "scenario.*"))
    return lambda: (result := Result.load(folder), result.summary, result.recording.frame(-1))


def study(folder):
    shutil.copytree(STORED / "study", folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.csv"))
    return lambda: (loaded := Study.load(folder), loaded.rows("runs"), loaded.rows("summary"))


# With the number of rounds in the quick share.
PARSERS = {scenario: 60, typed_texts: 60, positions: 100, archive: 60, saved_viewpoints: 40, study: 30, results: 15}
PARSERS |= {wkt: 12, geojson: 20, open_street_map: 15, imdf: 15, jupedsim: 20, dxf: 15, ifc: 8, fds: 40}
