import math
import shutil
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from evac_studio.errors import InputError
from evac_studio.results.analysis.findings import analyse
from evac_studio.results.recording import contents
from evac_studio.results.recording.blocks import read_arrays, read_block, write_block
from evac_studio.results.recording.packing import pack, unpack
from evac_studio.results.recording.reader import Recording
from evac_studio.results.recording.writer import RecordingWriter
from evac_studio.results.result import Result
from evac_studio.results.simulate import simulate
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from tests.results.samples import queue, two_storey_run, two_storeys
from tests.results.scripted import Scripted

DTYPES = ["bool", "uint8", "int8", "int16", "int32", "int64", "uint64", "float32", "float64"]


def walkers(count=3):
    return Scripted(queue(), lambda time: [[1 + (0.5 * time) % 8, 1 + 6 * row / count] for row in range(count)])


@pytest.fixture(scope="module")
def watched():
    """A real run, with the engine's own frames and its threat map at 10 s."""
    frames, threat = {}, []

    def watch(simulation):
        frames[round(simulation.time, 2)] = simulation.frame()
        if simulation.ticks == 200:
            threat.append(simulation.annotate(Request(map="threat")).map_values)

    return simulate(two_storeys(), threads=1, watch=watch), frames, threat[0]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(two_storey_run().folder, tmp_path / "copy")


@pytest.mark.parametrize("dtype", DTYPES)
@settings(max_examples=25)
@given(data=st.data())
def test_any_trait_is_packed_exactly(dtype, data):
    values = data.draw(arrays.arrays(dtype, arrays.array_shapes(min_dims=2, max_dims=3, max_side=9)))
    restored = unpack("x", pack("x", values, None), len(values), values.shape[1:], None)
    assert (restored.dtype, restored.tobytes()) == (values.dtype, values.tobytes())


def test_a_leap_among_small_steps_is_kept():
    values = np.linspace(0, 1, 20, dtype=np.float32)[:, None].repeat(50, axis=1)
    values[7:, 3] += 4000
    packed = pack("x", values, 0.005)
    assert packed["x:differences"].dtype == np.int8
    np.testing.assert_allclose(unpack("x", packed, 20, (50,), 0.005), values, atol=0.003)


def test_every_frame_comes_back(watched):
    result, frames, _ = watched
    recording = Recording(result.folder)
    assert recording.closed
    assert (recording.times[0], recording.duration) == (0, result.record.simulated_time)
    scales = {legend.key: legend.high - legend.low for legend in result.stage.colourings if not legend.categories}
    for index in np.random.default_rng(1).permutation(len(recording)):
        ours = recording.frame(index)
        theirs = frames[round(ours.time, 2)]
        np.testing.assert_allclose(ours.position, theirs.position, atol=0.0026)
        np.testing.assert_allclose(ours.velocity, theirs.velocity, atol=0.026)
        np.testing.assert_allclose(ours.heading, theirs.heading, atol=math.radians(1.5))
        for name in ("surface", "state", "burning", "ignition_times", "line_states"):
            np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name), strict=True)
        assert ours.traits.keys() == theirs.traits.keys()
        for key, values in theirs.traits.items():
            np.testing.assert_allclose(ours.traits[key] * 1.0, values * 1.0, rtol=0, atol=scales.get(key, 0) / 390)
    assert len(recording.frame(-1).burning) > len(recording.frame(0).burning)


def test_the_stage_and_the_record_come_back(watched):
    result, loaded = watched[0], Result.load(watched[0].folder)
    for name in ("lines", "colourings", "maps", "overlays"):
        assert getattr(loaded.stage, name) == getattr(result.stage, name)
    assert loaded.summary == result.summary
    np.testing.assert_equal(vars(loaded.stage.cells), vars(result.stage.cells))
    np.testing.assert_equal(loaded.arrays("agents"), result.arrays("agents"))
    np.testing.assert_equal(loaded.arrays("crossings"), result.arrays("crossings"))


def test_a_recorded_moment_restores_the_engine(watched):
    result, _, threat = watched
    simulation = Simulation(result.recording.stage.layout.scenario, threads=1)
    simulation.restore(result.recording.frame_at(10.0))
    answer = simulation.annotate(Request(map="threat", overlays=frozenset(["routes"])))
    np.testing.assert_allclose(answer.map_values, threat, rtol=0.1, atol=2)
    assert len(answer.strokes[0].points)


def test_moments_between_frames_are_interpolated(tmp_path):
    recording = walkers().result(tmp_path, 10).recording
    for time in (0.07, 3.9, 4.13):
        assert recording.frame_at(time).position[0, 0] == pytest.approx(1 + 0.5 * time, abs=0.003)
    assert (recording.frame_at(-5).time, recording.frame_at(99).time) == (0, 10)


def test_it_can_be_read_while_it_is_written(tmp_path):
    source = walkers(500)
    with RecordingWriter(tmp_path, source) as writer:
        recording = Recording(tmp_path)
        assert recording.times.tolist() == [0]
        source.play(writer, 9.05)
        recording.refresh()
        assert 5 <= recording.duration < 9
        writer.flush()
        recording.refresh()
        assert recording.frame(-1).time == pytest.approx(9.05)
        assert not recording.closed
    recording.refresh()
    assert recording.closed
    assert np.diff(recording.times).min() > 0


def test_a_run_cut_off_at_any_byte_keeps_its_earlier_frames(tmp_path):
    source = walkers(500)
    with RecordingWriter(tmp_path / "live", source) as writer:
        source.play(writer, 30)
        promised = contents.files_in(tmp_path / "live")[1].stat().st_size
        source.play(writer, 13)
        killed = shutil.copytree(tmp_path / "live", tmp_path / "killed")
    frames = contents.files_in(killed)[1]
    whole, durations = frames.read_bytes(), set()
    for length in (*range(promised, len(whole), 2_003), len(whole)):
        frames.write_bytes(whole[:length])
        recording = Recording(killed)
        recording.verify()
        durations.add(round(recording.frame(-1).time))
    assert durations == {30, 34, 38, 42}
    assert analyse(Result.load(killed)).occupancy["time"][-1] == 30


def test_memory_does_not_grow_with_the_run(tmp_path):
    places = np.random.default_rng(1).uniform(1, 7, (500, 2))
    source = Scripted(queue(), lambda time: places + np.sin(time))
    tracemalloc.start()
    with RecordingWriter(tmp_path, source) as writer:
        source.play(writer, 30)
        early = tracemalloc.get_traced_memory()[0]
        source.play(writer, 240)
        late = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    on_disk = contents.files_in(tmp_path)[1].stat().st_size
    assert late - early < on_disk / 10
    assert on_disk < 5 * 500 * len(Recording(tmp_path))


@pytest.mark.parametrize("name", contents.FILES)
@pytest.mark.parametrize("harm", ["flip", "cut", "empty", "other", "remove"])
def test_damage_is_named(folder, name, harm):
    path = folder / contents.FOLDER / name
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0x10
    path.write_bytes({"flip": content, "cut": content[: len(content) // 3], "other": b"other" * 99}.get(harm, b""))
    if harm == "remove":
        path.unlink()
    with pytest.raises(InputError, match=f"{name}|holds no recording"):
        Result.load(folder).recording.verify()


def _rewrite_stage(folder, facts=None, more=None):
    path = contents.files_in(folder)[0]
    with path.open("rb") as file:
        block = read_block(file, 0)
        kept = read_arrays(file, block)
    with path.open("wb") as file:
        write_block(file, block.facts | (facts or {}), kept | (more or {}))


def test_a_newer_format_asks_for_an_update(folder):
    _rewrite_stage(folder, {"format": contents.FORMAT + 1})
    with pytest.raises(InputError, match=r"newer.*Update Evac Studio"):
        Recording(folder)


def test_arrays_of_objects_are_never_loaded(folder):
    _rewrite_stage(folder, more={"crowd": np.array([print], dtype=object)})
    with pytest.raises(InputError, match="not a plain array"):
        Recording(folder)
