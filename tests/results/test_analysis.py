"""Maps, clearing times and bottlenecks, on cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from evac_studio.errors import InputError
from evac_studio.results import measures
from evac_studio.results.analysis import service
from evac_studio.results.analysis.files import write_analysis
from evac_studio.results.analysis.findings import analyse
from evac_studio.results.analysis.folder import check_analysis_folder, pictures_in
from evac_studio.results.analysis.maps import FloorMaps
from evac_studio.results.analysis.trails import trails
from evac_studio.results.recording.reader import Recording
from evac_studio.results.recording.writer import RecordingWriter
from evac_studio.results.simulate import simulate
from evac_studio.simulation.frames import State
from evac_studio.space.topology.passages import Line
from tests.plans import box, floor, scenario, stair
from tests.results.samples import EAST, queue_run, read_csv, two_storey_run
from tests.results.scripted import Scripted

# Twenty people within the 2 by 2 m round (5, 5).
HUDDLE = np.array([[4.2 + 0.4 * column, 4.3 + 0.45 * row] for column in range(5) for row in range(4)])


def hall(**more):
    return scenario(floor(box(0, 0, 30, 10), crowds=[{"positions": [[1, 1]]}], **more))


def test_flows_by_hand():
    times = [3.0, 1.0, 2.0, 2.5, 30.0]
    assert measures.mean_flow(times) == pytest.approx(4 / 29)
    assert measures.mean_flow(times, trim=0.2) == pytest.approx(2 / 1)
    assert measures.peak_flow(times) == pytest.approx(0.4)
    assert measures.peak_flow(times[:4]) == measures.mean_flow(times[:4]) == pytest.approx(1.5)
    assert np.isnan(measures.mean_flow([1.0]))
    steady = np.arange(0.25, 40, 0.5)
    np.testing.assert_allclose(measures.flow_series(steady, np.arange(41.0)), 2.0)


def test_fruins_levels_on_the_level_and_on_stairs():
    density = np.array([0.3, 0.4, 0.7, 1.0, 2.1, 2.2])
    assert service.level_of_service(density, np.zeros(6, bool)).tolist() == [0, 1, 2, 3, 4, 5]
    assert service.level_of_service(density, np.ones(6, bool)).tolist() == [0, 0, 1, 2, 4, 4]


def test_density_congestion_and_last_occupation(tmp_path):
    source = Scripted(hall(), lambda _: HUDDLE, gone_at=[7.5] * 16 + [12.1] * 4)
    findings = analyse(source.result(tmp_path, 15))
    middle, far = source.cell_at(5, 5), source.cell_at(20, 5)
    expected = {
        ("density", 3): 5,
        ("density", 10): 1,
        ("level_of_service", 10): service.LEVELS.index("D"),
        ("peak_density", 0): 5,
        ("peak_level_of_service", 0): service.LEVELS.index("F"),
        ("congested_time", 0): 7,
        ("last_occupied", 0): 7.4,
    }
    for (key, time), value in expected.items():
        assert findings.maps.values(key, time)[middle] == pytest.approx(value), key
        assert np.isnan(findings.maps.values(key, time)[far]), key
    assert findings.significantly_congested_area > 0
    assert findings.storeys["clearing_time"].tolist() == [12.1]


@pytest.mark.parametrize("wall", [[[6.03, 0], [6.03, 10]], [[6.2, 0], [6.2, 10]], [[5.9, 0], [6.7, 10]]])
def test_a_crowd_is_not_felt_through_a_thin_wall(tmp_path, wall):
    source = Scripted(hall(walls=[{"points": wall, "thickness": 0.02}]), lambda _: HUDDLE)
    maps = analyse(source.result(tmp_path, 1)).maps
    beyond = source.cell_at(6.5, 5)
    assert maps.values("peak_density")[source.cell_at(5.9, 5)] > 3.5
    assert np.isnan([maps.values(key)[beyond] for key in ("peak_density", "last_occupied")]).all()


def test_density_is_taken_over_walkable_floor_only(tmp_path):
    corridor = scenario(floor(box(0, 0, 30, 1), crowds=[{"positions": [[1, 0.5]]}]))
    source = Scripted(corridor, lambda _: [[x, 0.5] for x in np.arange(0.25, 30, 0.5)])
    assert analyse(source.result(tmp_path, 1)).maps.values("density")[source.cell_at(15, 0.5)] == pytest.approx(2)


def test_the_safety_margin_uses_the_fire_and_then_its_forecast(tmp_path):
    source = Scripted(hall(), lambda _: [[5, 5], [9, 5]], gone_at=4.1, fire={(5, 5): 15.0}, forecast=100)
    findings = analyse(source.result(tmp_path, 20))
    margin = findings.maps.values("safety_margin")
    assert margin[source.cell_at(5, 5)] == findings.least_margin == pytest.approx(15 - 4)
    assert margin[source.cell_at(9, 5)] == pytest.approx(20 + 100 - 4)
    assert np.isnan(margin[source.cell_at(20, 5)])


@pytest.mark.parametrize(("state", "margin"), [(State.TRAPPED, 0), (State.MOVING, np.nan)])
def test_people_still_inside_are_not_shown_as_safe(tmp_path, state, margin):
    source = Scripted(hall(), lambda _: [[9, 5]], state=state, fire={(1, 1): 0.0}, forecast=100)
    findings = analyse(source.result(tmp_path, 3))
    np.testing.assert_equal(findings.maps.values("safety_margin")[source.cell_at(9, 5)], margin)
    assert np.isnan(findings.storeys["clearing_time"]).all()


def test_maps_follow_a_growing_recording(tmp_path):
    source = Scripted(hall(), lambda time: HUDDLE + np.array([0.5 * time, 0]))
    with RecordingWriter(tmp_path, source) as writer:
        maps = FloorMaps(Recording(tmp_path))
        for _ in range(3):
            source.play(writer, 4.5)
            maps.recording.refresh()
            maps.values("congested_time")
    maps.recording.refresh()
    np.testing.assert_array_equal(
        maps.values("congested_time"), FloorMaps(Recording(tmp_path)).values("congested_time")
    )


def test_trails_cover_the_last_seconds(tmp_path):
    recording = Scripted(hall(), lambda time: [[1 + time, 5], [3, 3]]).result(tmp_path, 20).recording
    points = trails(recording, 17.0, seconds=10).points
    assert (points[:, 0].min(), points[:, 0].max()) == pytest.approx((8, 18), abs=0.01)
    assert np.linalg.norm(points[1::2] - points[::2], axis=1).sum() == pytest.approx(10, abs=0.01)


def test_a_queue_is_charged_to_its_head_and_ranked(tmp_path):
    """Five stand for 10 s at x = 6. Two stand for 6 s at x = 18, move up one metre, and stand for 6 s again."""

    def places(time):
        first = np.interp(time, [0, 5, 15, 25], [1, 6, 6, 16])
        second = np.interp(time, [0, 2, 8, 9, 15, 25], [16, 18, 18, 19, 19, 29])
        return [[first, 4 + 0.4 * row] for row in range(5)] + [[second, 5], [second, 5.5]]

    worst, other = analyse(Scripted(hall(), places).result(tmp_path, 25)).bottlenecks
    assert (worst.time_lost, worst.people, worst.longest_queue, worst.longest_delay) == (50, 5, 5, 10)
    assert (worst.position, worst.start, worst.end) == (pytest.approx((6, 4.8), abs=0.01), 5, 15)
    assert worst.start < worst.time <= worst.end
    assert (other.time_lost, other.name) == (24, "At x = 19 m, y = 5 m")


def test_places_near_one_exit_are_told_apart_and_its_kind_is_said_once(tmp_path):
    source = Scripted(hall(), lambda _: [[6, 2], [6, 8], [6.5, 8]])
    source.stage = replace(source.stage, lines=(Line("south-exit", "exit", 0, ((5, 4), (5, 6)), 2.0),))
    names = [each.name for each in analyse(source.result(tmp_path, 15)).bottlenecks]
    assert names == ["Near south-exit, at x = 6 m, y = 8 m", "Near south-exit, at x = 6 m, y = 2 m"]


def test_people_who_have_not_set_off_are_no_queue(tmp_path):
    assert not analyse(Scripted(hall(), lambda _: HUDDLE, state=State.WAITING).result(tmp_path, 10)).bottlenecks


def test_the_narrow_door_is_the_worst_bottleneck():
    ranked = analyse(queue_run()).bottlenecks
    assert (ranked[0].line, ranked[0].name, ranked[0].position) == ("narrow", "Door narrow", (10, 4))
    assert ranked[0].time_lost > 2 * sum(each.time_lost for each in ranked[1:])


def test_a_queue_at_a_doorless_gap_is_not_charged_to_the_exit_behind_it():
    walls, crowds = [[[6, 0], [6, 2.6]], [[6, 3.4], [6, 6]]], [{"polygon": box(1, 0.5, 5.5, 5.5), "count": 25}]
    room = floor(box(0, 0, 9, 6), exits={"out": [[9, 2], [9, 4]]}, walls=walls, crowds=crowds)
    worst, *others = analyse(simulate(scenario(room))).bottlenecks
    assert (worst.line, worst.position) == ("", pytest.approx((6, 3), abs=1))
    assert sum(each.time_lost for each in others) < worst.time_lost / 5


def test_a_narrow_stair_is_found():
    upper = floor(box(0, 0, 14, 8), id="up", elevation=3, crowds=[{"polygon": box(8, 1, 13, 7), "count": 45}])
    lower = floor(box(0, 0, 14, 8), id="down", exits={"out": [[0, 1], [0, 7]]})
    flight = stair("steep", "up", [[7, 3.5], [7, 4.4]], "down", [[3, 3.5], [3, 4.4]])
    worst = analyse(simulate(scenario(lower, upper, stairs=[flight]))).bottlenecks[0]
    assert (worst.name, worst.surface) == ("Stair steep", 2)


def test_storeys_clear_in_order_unless_somebody_is_confined():
    run = two_storey_run()
    findings = analyse(run)
    table = findings.storeys
    assert (table["floor"].tolist(), table["occupants"].tolist()) == (["ground", "first"], [15, 10])
    assert (np.isnan(table["clearing_time"][0]), table["still_inside"].tolist()) == (True, [1, 0])
    rows = run.dataframe("trajectories")
    assert table["clearing_time"][1] == pytest.approx(rows.time[rows.z > 2.999].max(), abs=0.3)
    counts = findings.occupancy
    assert (counts["ground"] + counts["first"] + counts["stairs"])[[0, -1]].tolist() == [25, 1]


def test_the_analysis_folder_has_every_table_and_picture(tmp_path):
    (tmp_path / "map_trails-7.png").write_text("of an earlier run")
    with pytest.raises(InputError, match="already holds"):
        check_analysis_folder(tmp_path)
    write_analysis(two_storey_run(), tmp_path, decimal_comma=True)
    pictures = {path.stem: Image.open(path) for path in tmp_path.glob("*.png")}
    maps = ["density", "peak_density", "level_of_service", "congested_time", "last_occupied", "safety_margin", "trails"]
    charts = ["evacuation_curve", "flow_exits", "flow_doors", "flow_stairs", "flow_counters", "clearing_times"]
    assert {*charts, "waiting_times", *(f"map_{key}" for key in maps)} <= pictures.keys()
    assert len(pictures_in(tmp_path)) == len(pictures)
    assert "map_trails-7" not in pictures
    assert all(np.asarray(picture).std() > 5 for picture in pictures.values())
    patches = read_csv(tmp_path / "maps.csv", delimiter=";")
    assert {row["floor"] for row in patches} == {"ground", "first", "main"}
    assert all(0 < float(row["x"].replace(",", ".")) - EAST < 16 for row in patches)
    assert len(read_csv(tmp_path / "waiting_times.csv", delimiter=";")) == 25
