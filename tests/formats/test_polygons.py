"""WKT, GeoJSON and JuPedSim's web scenarios."""

import json
import zipfile

import numpy as np
import pytest
import shapely
from scipy import stats

from evac_studio.errors import InputError
from evac_studio.formats.merging import with_storey
from evac_studio.formats.readers.files import read_drawing
from evac_studio.storage.text import MAX_FILE_BYTES
from tests.formats.importing import imported, size, walkable
from tests.formats.sketches import collection, feature, written

HALL = "POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0), (8 4, 10 4, 10 6, 8 6, 8 4))"


def ring(*bounds):
    return shapely.get_coordinates(shapely.box(*bounds)).tolist()


@pytest.mark.parametrize(
    ("text", "area"),
    [
        (HALL, 196),
        (f"POLYGON EMPTY\n{HALL}\nPOINT Z EMPTY", 196),
        (f"SRID=25832;GEOMETRYCOLLECTION ({HALL.lower()})\n", 196),
        (f"{HALL}\nPOLYGON Z ((20 0 3, 24 0 3, 24 10 3, 20 10 3, 20 0 3))", 236),
        ("POLYGON ((0 0, 20 0, 20 10, 0 10))", 200),
        ("POLYGON ((0 0, 10 10, 10 0, 0 10, 0 0))", 50),
        ("POLYGON ((0 0, 20000 0, 20000 10000, 0 10000, 0 0))", 200),
        ("POLYGON ((32467828 5763434, 32468528 5763434, 32468528 5763444, 32467828 5763434))", 3500),
    ],
)
def test_wkt_keeps_its_area(tmp_path, text, area):
    assert walkable(imported(written(tmp_path, "hall.wkt", text))).area == pytest.approx(area)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("cut.wkt", HALL[:40], "ends too early"),
        ("typo.wkt", "POLYGON ((0 0, 1 x, 1 1, 0 0))", "broken WKT"),
        ("nan.wkt", "POLYGON ((0 0, 1 nan, 1 1, 0 0))", "not finite"),
        ("deep.wkt", "GEOMETRYCOLLECTION (" * 50_000, "nested too deeply"),
        ("none.wkt", "POLYGON EMPTY", "no lines or polygons"),
        ("cut.geojson", '{"type": "Polygon", "coord', "broken JSON"),
        ("odd.geojson", {"type": "Polygon", "coordinates": [[1, 2]]}, "feature 1 has a broken geometry"),
        ("code.wkt", f"SRID=99999999;{HALL}", "'99999999' is unknown. Export"),
        ("mixed.wkt", f"SRID=25832;{HALL}\nSRID=3857;{HALL}", "mixes the coordinate systems"),
        ("many.geojson", feature(shapely.box(0, 0, 9, 9), role="crowd", count="a few"), "head count 'a few'"),
        ("plan.dwg", "AC1032", "SAVEAS"),
        ("model.rvt", "Revit", "Export › IFC"),
        ("plan.json", {"format": 1, "floors": []}, "scenario already"),
        ("cut.zip", "PK\x03\x04 and no more", "damaged, cut short"),
        ("plan.skp", "SketchUp Model;", "as DXF"),
        ("letter.doc", "Dear Sir", "cannot be imported"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_drawing(written(tmp_path, name, content))


def test_longitude_and_latitude_become_metres(tmp_path):
    # At 45° north, a degree is 78,847 m of longitude and 111,132 m of latitude.
    converted = imported(written(tmp_path, "site.geojson", feature(shapely.box(7.0, 44.9995, 7.001, 45.0005))))
    assert size(converted) == pytest.approx([78.847, 111.132], abs=0.01)


def test_web_mercator_is_not_taken_for_metres(tmp_path):
    north = 8_399_738  # 60°, where the map is twice as large as the ground
    data = collection(feature(shapely.box(0, north, 100, north + 100)), crs={"properties": {"name": "EPSG:3857"}})
    assert size(imported(written(tmp_path, "site.geojson", data))) == pytest.approx([50, 50], abs=0.2)


@pytest.mark.parametrize("count", [12, "12"])
def test_features_say_what_they_are(tmp_path, count):
    data = collection(
        feature(shapely.from_wkt(HALL), name="Kitchen", level=0),
        feature(shapely.box(0, 0, 90, 90), level=1),
        feature(shapely.LineString([(20, 4), (20, 6)]), type="exit", name="East", level=0),
        feature(shapely.box(1, 1, 5, 9), role="crowd", count=count, level=0),
        {"type": "Feature", "geometry": None},
    )
    converted = imported(written(tmp_path, "hall.geojson", data))
    assert walkable(converted).area == pytest.approx(196)
    assert [(door.id, door.line) for door in converted.floor.exits] == [("East", ((20, 4), (20, 6)))]
    assert converted.floor.crowds[0].count == 12


def web_scenario(tmp_path, parameters, start=None, **keys):
    exits = {
        "west": {"coordinates": ring(0, 4, 0.5, 6)},
        "east": {"coordinates": ring(19.5, 4, 21, 6), "enable_throughput_throttling": True, "max_throughput": 1.2},
    }
    distributions = {"start": {"coordinates": ring(1, 1, 5, 9), "parameters": parameters} | (start or {})}
    with zipfile.ZipFile(tmp_path / "web.zip", "w") as archive:
        archive.writestr("hall/config.json", json.dumps({"exits": exits, "distributions": distributions} | keys))
        archive.writestr("hall/geometry.wkt", HALL)
        archive.writestr("__MACOSX/hall/._config.json", "junk")
    return tmp_path / "web.zip"


@pytest.mark.parametrize(
    ("speed", "start", "routes"),
    [
        ("v0", {}, {"journeys": [{"id": "j", "stages": ["start", "east"]}]}),
        (
            "desired_speed",
            {"journey_weights": [{"journey_id": "j", "weight": 100}]},
            {"journeys_v2": [{"id": "other", "sequence": ["west"]}, {"id": "j", "sequence": ["east"]}]},
        ),
    ],
)
def test_a_web_scenario_brings_its_exits_crowds_and_routes(tmp_path, speed, start, routes):
    floor = imported(web_scenario(tmp_path, {"number": 7, "radius": 0.18, speed: 1.1}, start, **routes)).floor
    crowd = floor.crowds[0]
    assert (crowd.id, crowd.count, crowd.radius, crowd.speed, crowd.exit) == ("start", 7, 0.18, 1.1, "east")
    assert [(door.id, door.max_flow, door.line[0][0]) for door in floor.exits] == [
        ("west", None, 0.25),
        ("east", 1.2, 19.75),
    ]


@pytest.mark.parametrize(
    ("kind", "first", "second", "reference"),
    [("gamma", 4, 30, stats.gamma(4, scale=30)), ("weibull", 135, 2.1, stats.weibull_min(2.1, scale=135))],
)
def test_delays_keep_their_mean_and_spread(tmp_path, kind, first, second, reference):
    delay = {"premovement_distribution": kind, "premovement_param_a": first, "premovement_param_b": second}
    mu, sigma = imported(web_scenario(tmp_path, {"use_premovement": True} | delay)).floor.crowds[0].delay.lognormal
    assert stats.lognorm(sigma, scale=np.exp(mu)).stats() == pytest.approx(reference.stats())


def test_an_added_storey_keeps_an_assigned_exit_whose_name_looks_generated(tmp_path):
    imports = imported(web_scenario(tmp_path, {"number": 7}))
    door, crowd = imports.floor.exits[0].changed(id="exit-1"), imports.floor.crowds[0].changed(exit="exit-1")
    floor = imports.floor.changed(exits=[door], crowds=[crowd])
    upper = with_storey(imports.scenario.changed(floors=[floor]), floor, "upper", 3)[0].floors[1]
    assert upper.crowds[0].exit == upper.exits[0].id != "exit-1"


def test_what_a_web_scenario_loses_is_listed(tmp_path):
    converted = imported(web_scenario(tmp_path, {"number": 1, "use_flow_spawning": True}, checkpoints={"a": {}}))
    assert {line.split()[0] for line in converted.skipped} == {"Arrivals", "Checkpoints:"}


def test_a_zip_that_unpacks_past_the_limit_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("geometry.wkt", "w") as member,
    ):
        for _ in range(MAX_FILE_BYTES // 2**20 + 1):
            member.write(bytes(2**20))
    with pytest.raises(InputError, match="unpacks to more than"):
        read_drawing(tmp_path / "large.zip")
