"""GeoJSON and WKT: coordinate systems, head counts, and indoor maps."""

import json
import math
import subprocess
import sys
import zipfile

import numpy as np
import pyproj
import pytest
import shapely
from shapely import LineString, Point, box

from evac_studio.errors import InputError
from evac_studio.formats.merging import with_positions, with_storey
from evac_studio.formats.plans.convert import convert
from evac_studio.formats.plans.layer_roles import propose
from evac_studio.formats.readers.files import read_drawing
from tests.formats.importing import imported, walkable
from tests.formats.sketches import collection, feature, middles, written

HALL = feature(box(0, 0, 24, 12))


def on_the_map(shape, system="EPSG:4326", place=(11.57, 48.14)):
    """From metres east and north of a place."""
    local = f"+proj=aeqd +lon_0={place[0]} +lat_0={place[1]} +datum=WGS84"
    return shapely.transform(
        shape, pyproj.Transformer.from_crs(local, system, always_xy=True).transform, interleaved=False
    )


def imported_features(tmp_path, *features, **keys):
    return imported(written(tmp_path, "map.geojson", collection(*features, **keys)))


def people(floor):
    return [crowd.count or len(crowd.positions) for crowd in floor.crowds]


@pytest.mark.parametrize(
    ("code", "place"),
    [(4326, (11.57, 48.14)), (3857, (18.07, 59.33)), (2229, (-118.24, 34.05)), (25832, (9.2, 48.8)), (4258, (2, 41))],
)
def test_a_stated_system_gives_the_true_area(tmp_path, code, place):
    shape = on_the_map(box(0, 0, 24, 12), f"EPSG:{code}", place)
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    from_wkt = imported(written(tmp_path, "hall.wkt", f"SRID={code};{shape.wkt}"))
    for converted in (from_wkt, imported_features(tmp_path, feature(shape), crs=crs)):
        assert converted.area == pytest.approx(288, rel=0.002)


def test_metres_that_claim_to_be_degrees_get_a_warning(tmp_path):
    converted = imported_features(tmp_path, HALL, crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}})
    assert converted.area == pytest.approx(288)
    assert any("says longitude and latitude" in warning for warning in converted.warnings)


def test_storeys_and_people_in_separate_files_share_one_origin(tmp_path):
    ground = imported_features(tmp_path, feature(on_the_map(box(0, 0, 24, 12))))
    upper = imported(written(tmp_path, "upper.wkt", f"SRID=3857;{on_the_map(box(15, 5, 24, 12), 'EPSG:3857')}"))
    scenario, notes = with_storey(ground.scenario, upper.floor, "upper", 3)
    below, above = (np.min(floor.areas[0].polygon, axis=0) for floor in scenario.floors)
    assert (above - below, notes) == (pytest.approx([15, 5], abs=0.05), [])
    staff = read_drawing(written(tmp_path, "staff.geojson", feature(on_the_map(Point(20, 9)))))
    position = with_positions(scenario, staff, "upper", 1.0)[0].floors[1].crowds[0].positions[0]
    assert position - below == pytest.approx([20, 9], abs=0.05)


def test_a_plan_in_metres_does_not_load_pyproj(tmp_path):
    code = "import sys, pathlib, evac_studio.formats.readers.files as f; f.read_drawing(pathlib.Path(sys.argv[1]))"
    path = written(tmp_path, "hall.geojson", HALL)
    subprocess.run([sys.executable, "-c", f"{code}; assert 'pyproj' not in sys.modules", path], check=True)


@pytest.mark.parametrize(
    ("shape", "properties", "counts"),
    [
        (shapely.MultiPolygon([box(1, 1, 3, 9), box(5, 1, 11, 9)]), {"role": "crowd", "count": 41}, [10, 31]),
        (box(1, 1, 9, 9), {"role": "crowd", "number": "105", "occupants": 24}, [24]),
        (box(1, 1, 9, 9), {"role": "crowd", "count": 24.0}, [24]),
        (box(1, 1, 9, 9).exterior, {"role": "crowd", "count": 24}, [24]),
        (box(1, 1, 9, 9), {"name": "Seminar", "occupants": 24}, [24]),
        (box(1, 1, 9, 9), {"name": "Seminar", "occupancy": "Business"}, []),
        (shapely.GeometryCollection([Point(12, 2), box(1, 1, 9, 9)]), {"role": "crowd", "count": 24}, [24]),
        (Point(8, 6), {"count": 24}, [24]),
        (shapely.MultiPoint([(3, 3), (8, 6)]), {"count": 2}, [2]),
        (Point(8, 6), {"type": "camera"}, []),
    ],
)
def test_head_counts_come_in_as_given(tmp_path, shape, properties, counts):
    shape = LineString(shape) if shape.geom_type == "LinearRing" else shape
    assert people(imported_features(tmp_path, HALL, feature(shape, **properties)).floor) == counts


def test_unused_properties_are_listed(tmp_path):
    crowd = feature(box(1, 1, 9, 9), role="crowd", count=5, speed=0.6, number=12)
    assert "Properties that were not used: number, speed" in imported_features(tmp_path, HALL, crowd).notes


def test_a_table_brings_its_head_counts_and_lists_its_unused_columns(tmp_path):
    table = read_drawing(written(tmp_path, "staff.csv", "x,y,speed,people\n3,3,0.6,1\n12,6,0.8,9\n"))
    scenario, _ = with_positions(imported_features(tmp_path, HALL).scenario, table, "ground", 1.0)
    assert people(scenario.floors[0]) == [1, 9]
    assert table.skipped == {"columns that were not used (speed)": 1}


def test_names_routes_and_signs_make_no_exits(tmp_path):
    converted = imported_features(
        tmp_path,
        HALL,
        feature(box(24, 0, 30, 12), name="Exit hall"),
        feature(LineString([(1, 1), (9, 9), (20, 2)]), type="exit"),
        feature(LineString([(2, 2), (20, 2)]), type="escape route"),
        feature(Point(0.2, 6), type="exit sign"),
    )
    floor = converted.floor
    assert (floor.exits, floor.walls, floor.crowds, converted.area) == ((), (), (), 360)


def test_a_line_stays_a_wall_whatever_its_name(tmp_path):
    converted = imported_features(tmp_path, HALL, feature(LineString([(0, 9), (20, 9)]), name="North side"))
    assert len(converted.floor.walls) == 1


def test_a_stated_exit_inside_the_floor_is_kept_with_a_warning(tmp_path):
    converted = imported_features(tmp_path, HALL, feature(LineString([(9, 5), (9, 7)]), role="exit"))
    assert middles(converted.floor.exits) == [[9, 6]]
    assert "1 exit inside the floor" in converted.notes[0]


def test_a_door_to_a_courtyard_is_no_exit(tmp_path):
    doors = (feature(LineString([(x, 5), (x, 6)]), role="door") for x in (0, 8))
    converted = imported_features(tmp_path, feature(box(0, 0, 24, 12) - box(8, 3, 16, 9), type="room"), *doors)
    assert middles(converted.floor.exits) == [[0, 5.5]]
    assert not shapely.contains_xy(walkable(converted), 12, 6)


def test_osm_indoor_tagging(tmp_path):
    tagged = [
        (box(0, 0, 6, 5), {"indoor": "room", "level": "0"}),
        (box(6, 0, 12, 5), {"indoor": "room", "level": "0;1", "name": "Stairs"}),
        (box(0, 5, 12, 8), {"indoor": "corridor", "level": "0"}),
        (box(0, 0, 6, 8), {"indoor": "area", "level": "1-2"}),
        (box(-5, -5, 30, 30), {"building": "yes"}),
        (Point(3, 5), {"door": "hinged", "level": "0", "width": "80 cm"}),
        (Point(9, 5), {"entrance": "yes", "level": "0"}),
        (Point(0, 6.5), {"entrance": "main", "width": "1.6"}),
        (Point(4, 7), {"amenity": "bench", "level": "0"}),
        (LineString([(0, 6.5), (12, 6.5)]), {"highway": "footway", "level": "0"}),
    ]
    converted = imported_features(tmp_path, *(feature(on_the_map(shape), **tags) for shape, tags in tagged))
    floor = converted.floor
    assert [math.dist(*door.line) for door in floor.exits] == pytest.approx([1.6], abs=0.01)
    assert sorted(math.dist(*door.line) for door in floor.doors) == pytest.approx([0.8, 0.9], abs=0.01)
    assert (converted.area, floor.crowds, converted.warnings) == (pytest.approx(96, rel=0.02), (), ())
    drawing = read_drawing(tmp_path / "map.geojson")
    assert drawing.levels == ["0", "1", "2"]
    drawing.choose_level("1")
    upper = convert(drawing, propose(drawing).roles, 1.0)
    assert (upper.area, upper.floor.exits) == (pytest.approx(78, rel=0.02), ())
    with pytest.raises(InputError, match="Choose from: 0, 1, 2"):
        drawing.choose_level("7")


def imdf(tmp_path, units):
    def of_type(kind, shape, name="", **properties):
        return feature(on_the_map(shape), **properties) | {"feature_type": kind, "id": name}

    files = {
        "level": [of_type("level", box(0, 0, 12, 8), name, ordinal=at) for name, at in (("a", 1), ("b", 0))],
        "unit": [of_type("unit", shape, category=kind, level_id=level) for shape, kind, level in units],
        "opening": [
            of_type("opening", LineString(line), category="pedestrian", level_id="b")
            for line in ([(2, 5), (3, 5)], [(0, 6), (0, 7.5)])
        ],
    }
    with zipfile.ZipFile(tmp_path / "venue.zip", "w") as archive:
        archive.writestr("manifest.json", '{"version": "1.0.0"}')
        for name, features in files.items():
            archive.writestr(f"{name}.geojson", json.dumps(collection(*features)))
    return imported(tmp_path / "venue.zip")


def test_imdf_takes_the_level_at_the_ground(tmp_path):
    units = [(box(0, 0, 12, 8), "room", "a"), (box(0, 0, 12, 5), "office", "b"), (box(0, 5, 9, 8), "walkway", "b")]
    converted = imdf(tmp_path, [*units, (box(9, 5, 12, 8), "opentobelow", "b")])
    assert [math.dist(*door.line) for door in converted.floor.exits] == pytest.approx([1.5], abs=0.01)
    assert (len(converted.floor.doors), converted.warnings) == (1, ())
    assert walkable(converted).area == pytest.approx(87, rel=0.02)


def test_a_door_to_an_unmapped_corridor_is_no_exit(tmp_path):
    converted = imdf(tmp_path, [(box(0, 0, 12, 5), "office", "b")])
    assert (len(converted.floor.doors), len(converted.floor.exits)) == (1, 1)
    assert "No room or corridor is mapped on" in converted.notes[0]
