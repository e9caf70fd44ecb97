"""The verdict and the tables of a run with smoke, wherever they are given."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

import evac_studio
from evac_studio.cli.main import main
from evac_studio.render.moment import Moment
from evac_studio.render.renderer import Renderer
from evac_studio.render.scene.shots import Shot
from evac_studio.render.settings import ViewSettings
from evac_studio.results.analysis.maps import FloorMaps
from evac_studio.results.report.first_page import _worst_room
from tests.plans import box, scenario
from tests.render.samples import colour_at, is_near
from tests.results.samples import read_csv
from tests.simulation.smoke.fires import ZONES, room_and_corridor


def plan():
    crowd = {"id": "=staff", "polygon": box(8, 0, 20, 2), "count": 6, "delay": 60, "speed": 0.4}
    return scenario(room_and_corridor(crowds=[crowd]), smoke=ZONES)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("smoke")
    evac_studio.simulate(plan()).save(folder)
    return evac_studio.Result.load(folder)


def test_the_files_agree_with_the_verdict(result):
    rooms, sensors, agents = (read_csv(result.folder / f"{name}.csv") for name in ("rooms", "sensors", "agents"))
    summary = json.loads((result.folder / "summary.json").read_text(encoding="utf-8"))
    assert list(rooms[0]) == ["room", "floor", "aset", "rset", "margin", "criterion"]
    assert list(sensors[0])[:7] == ["time", "sensor", "temperature", "extinction", "co", "co2", "o2"]
    assert [float(row["time"]) for row in sensors if row["sensor"] == "far"][:3] == [0, 1, 2]
    assert summary["margin"] == pytest.approx(min(float(row["margin"]) for row in rooms if row["margin"]))
    assert summary["margin"] < 0 < summary["people_past_limit"] == sum(bool(row["limit_time"]) for row in agents)
    assert summary["verdict"] == result.verdict


def test_the_maps_agree_with_the_rooms(result):
    maps = FloorMaps(result.recording)
    assert np.nanmin(maps.values("aset")) == pytest.approx(np.nanmin(result.arrays("rooms")["aset"]), abs=0.01)
    assert result.summary["margin"] - 1 <= np.nanmin(maps.values("safety_margin")) < 0
    assert np.nanmin(maps.values("least_visibility")) < 5


def test_the_report_leads_with_the_verdict(result, tmp_path):
    for kind, name in (("report", "report.html"), ("analysis", "analysis")):
        with pytest.raises(SystemExit) as ending:
            main(["export", str(result.folder), "--format", kind, "--out", str(tmp_path / name)])
        assert ending.value.code == 0
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert text.index("Not safe: the least margin") < text.index("Evacuation time")
    assert "factor of three" in text
    assert {"map_aset", "map_safety_margin", "sensors"} <= {path.stem for path in (tmp_path / "analysis").iterdir()}


def test_a_study_gives_the_margins_distribution(tmp_path):
    study = evac_studio.study(
        plan(), 3, vary={"floors.0.doors.door.self_closing": [False, True]}, out=tmp_path, workers=1
    )
    assert study.verdict.startswith("Not safe in 3 of 6 runs")
    opened, shut = read_csv(tmp_path / "summary.csv")
    assert float(opened["margin_least"]) <= float(opened["margin_median"]) < 0 < float(shut["margin_least"])
    assert (tmp_path / "margins.png").stat().st_size
    assert evac_studio.Study.load(tmp_path).verdict == study.verdict


def test_smoke_darkens_the_picture_but_not_the_people(result):
    frame = result.recording.frame_at(55)
    settings = ViewSettings(camera="top", labels=False, captions=False, colouring="crowd", overlays=frozenset())
    moment, person = Moment(result.stage.layout, result.stage, frame), frame.position[frame.position[:, 0].argmin()]
    with Renderer() as renderer:
        smoky, clear = (
            renderer.draw(Shot(moment, replace(settings, smoke=each), (900, 400))) for each in (True, False)
        )
    assert colour_at(smoky, (4, 3.5, 0)).sum() < colour_at(clear, (4, 3.5, 0)).sum() - 0.5
    assert is_near(colour_at(smoky, person), colour_at(clear, person))


def test_the_first_page_marks_the_room_with_the_least_margin(result):
    marked = _worst_room(result)
    assert marked.area.contains(shapely.Point(result.stage.layout.local((14, 1))))
    assert marked.area.area < result.stage.layout.floors[0].walkable.area - 5
