"""PedPy loads our trajectories, and measures in them the flows, densities and speeds that we report."""

import numpy as np
import pedpy
import pytest
import shapely

from evac_studio.formats.trajectories.jupedsim_sqlite import files_for, write_jupedsim
from evac_studio.formats.trajectories.pedpy_text import write_pedpy
from evac_studio.results import measures, statistics
from evac_studio.results.analysis.maps import FloorMaps
from tests.results.samples import EAST, queue_run, two_storey_run

# Before the door, and on the grid of the floor maps.
SQUARE = shapely.box(7.6, 3.2, 9.6, 5.2)


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    path = tmp_path_factory.mktemp("pedpy") / "queue.txt"
    write_pedpy(queue_run().recording, path)
    return pedpy.load_trajectory(trajectory_file=path)


@pytest.fixture(scope="module")
def positions():
    """Shaped (frames, people, 2), with NaN for those who have left."""
    rows = queue_run().dataframe("trajectories")
    return np.stack([rows.pivot(index="time", columns="agent", values=axis) for axis in "xy"], axis=-1)


def test_the_text_file_holds_every_row(theirs):
    ours = queue_run().dataframe("trajectories")
    assert theirs.frame_rate == 10
    rows = theirs.data.sort_values(["frame", "id"])
    np.testing.assert_allclose(rows[["id", "x", "y"]], ours[["agent", "x", "y"]], atol=1e-4)
    np.testing.assert_allclose(rows.frame / 10, ours.time)


def test_flow(theirs):
    run = queue_run()
    _, crossings = pedpy.compute_n_t(traj_data=theirs, measurement_line=pedpy.MeasurementLine([(13, 0), (13, 8)]))
    their_times = np.sort(crossings.frame) / 10
    counter = [line.id for line in run.stage.lines].index("beyond")
    np.testing.assert_allclose(statistics.crossing_times(run.stage, run.record)[counter], their_times, atol=0.101)
    their_flow = (len(their_times) - 1) / np.ptp(their_times)
    assert run.arrays("lines")["mean_flow"][counter] == pytest.approx(their_flow, rel=0.01)


def test_density_in_an_area_and_on_the_map(theirs, positions):
    classic = pedpy.compute_classic_density(traj_data=theirs, measurement_area=pedpy.MeasurementArea(SQUARE))
    expected = classic.density.to_numpy()
    assert expected.max() > 2
    # Rounding in the file may move somebody across the outline.
    assert np.mean(measures.density(positions, SQUARE) == expected) > 0.98
    cells, maps = queue_run().stage.cells, FloorMaps(queue_run().recording)
    middle = (cells.column == int(8.7 / cells.size)) & (cells.row == int(4.3 / cells.size))
    mapped = [np.nan_to_num(maps.values("density", frame / 10)[middle][0]) for frame in range(0, len(expected), 5)]
    assert np.mean(np.isclose(mapped, expected[::5])) > 0.95


def test_the_speed_that_people_are_coloured_by(theirs):
    speeds, recording = pedpy.compute_individual_speed(traj_data=theirs, frame_step=1), queue_run().recording
    ours = np.array([recording.frame(index).traits["speed"] for index in range(len(recording))])
    assert np.ptp(speeds.speed) > 1
    # Ours is that of one instant, and theirs the mean over 0.2 s.
    assert np.quantile(np.abs(ours[speeds.frame, speeds.id] - speeds.speed), 0.9) < 0.05


def test_each_floor_gets_a_jupedsim_file_that_pedpy_loads(tmp_path):
    run = two_storey_run()
    files = files_for(run.stage.layout, tmp_path / "run.sqlite")
    write_jupedsim(run.recording, files)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run-first.sqlite", "run-ground.sqlite"]
    ours = run.dataframe("trajectories")
    for path, name in zip(files.values(), ("ground", "first"), strict=True):
        loaded = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=path)
        area = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=path)
        assert (loaded.frame_rate, area.bounds[0]) == (10, EAST)
        rows = loaded.data.sort_values(["frame", "id"])[["id", "x", "y"]]
        np.testing.assert_allclose(rows, ours[ours.floor == name][["agent", "x", "y"]], rtol=0, atol=1e-4)
        assert pedpy.is_trajectory_valid(traj_data=loaded, walkable_area=area)
