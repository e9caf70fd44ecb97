import os
import subprocess
import sys
from dataclasses import replace

import av
import numpy as np
import pytest
from PIL import Image

from evac_studio.errors import InputError
from evac_studio.render.graphics import HeadlessContext
from evac_studio.render.moment import Moment
from evac_studio.render.replay import Replay
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.render.scene.shots import SceneBuilder
from evac_studio.render.settings import ViewSettings
from evac_studio.render.video.director import Director
from evac_studio.render.video.export import Filming, export_video, require_offered
from evac_studio.render.video.options import VideoOptions, parse_size

SMALL = VideoOptions(size=(320, 180), frame_rate=10, speed=4, start=2, end=6)


def decoded(path):
    with av.open(str(path)) as film:
        stream = film.streams.video[0]
        frames = list(film.decode(stream))
        return (
            stream.codec_context.name,
            [each.time for each in frames],
            [each.to_ndarray(format="rgb24") for each in frames],
        )


@pytest.fixture(scope="module")
def drawn(recorded):
    with Filming(recorded.folder, HeadlessContext, lambda: None) as filming:
        return [pixels[..., :3].astype(float) for pixels in filming.pictures(SMALL)]


@pytest.mark.parametrize(("name", "codec"), [("a: é b.mp4", "h264"), ("a.webm", "vp9"), ("a.GIF", "gif")])
def test_a_video_holds_every_frame_in_order_and_in_its_colours(recorded, drawn, tmp_path, name, codec):
    path, reports = tmp_path / name.replace(":", ":" if os.name == "posix" else ""), []
    export_video(recorded.folder, path, SMALL, lambda done, total: reports.append((done, total)))
    found, times, frames = decoded(path)
    assert found == codec
    assert times == pytest.approx(np.arange(11) / 10)
    errors = np.array([[((frame - each) ** 2).mean() for each in drawn] for frame in frames])
    assert errors.argmin(axis=1).tolist() == list(range(11))
    assert np.abs(frames[5] - drawn[5]).mean() < 4
    assert reports[-1] == (11, 11)


def test_a_still_has_the_size_and_the_moment_asked_for(recorded, drawn, tmp_path):
    export_video(recorded.folder, tmp_path / "new" / "a.png", replace(SMALL, start=6, end=None))
    still = np.asarray(Image.open(tmp_path / "new" / "a.png"))
    # The clock of a still shows no speed.
    assert np.array_equal(still[45:], drawn[-1][45:])


def test_cancelling_leaves_the_earlier_file_and_nothing_else(recorded, tmp_path):
    def cancel(done, _):
        if done == 5:
            raise KeyboardInterrupt

    (tmp_path / "a.mp4").write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt):
        export_video(recorded.folder, tmp_path / "a.mp4", SMALL, cancel)
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("a.mp4", b"earlier")]


def scenes(recorded, options):
    director, builder, stage = Director(options, recorded.stage, 121, 1.0), SceneBuilder(), recorded.stage
    frames = (recorded.recording.frame_at(index / 10) for index in range(121))
    return [
        builder.build(director.shot(Moment(stage.layout, stage, frame), index)) for index, frame in enumerate(frames)
    ]


def test_an_orbit_turns_with_the_whole_building_in_sight(recorded):
    shots = scenes(recorded, replace(SMALL, size=(1280, 720), camera="orbit"))
    assert shots[-1].lens.viewpoint.azimuth - shots[0].lens.viewpoint.azimuth == pytest.approx(144)
    assert all(each.lens.in_picture(*each.lens.project(each.arrangement.outline), 0).all() for each in shots)


def test_a_followed_person_stays_in_the_middle(recorded):
    for scene in scenes(recorded, replace(SMALL, camera="follow", view=ViewSettings(person=7))):
        assert np.abs(scene.lens.project(scene.figures.position_of(7))[0][0] - (160, 90)).max() < 25


def test_top_and_path_cameras(recorded):
    stops = (Viewpoint((1, 2, 0)), Viewpoint((9, 2, 0), elevation=30))
    path = scenes(recorded, replace(SMALL, camera="path", viewpoints=stops))
    assert (path[0].lens.viewpoint, path[-1].lens.viewpoint) == stops
    assert all(each.lens.is_parallel for each in scenes(recorded, replace(SMALL, camera="top")))


def test_replay_gives_maps_routes_trails_and_the_inspection(recorded):
    replay, frame = Replay(recorded.recording), recorded.recording.frame_at(8)
    extras = replay.extras(frame, ViewSettings(overlays=frozenset({"routes", "trails"}), person=0))
    assert extras.floor_map.legend.key == "threat"
    assert np.nanmax(extras.floor_map.values[frame.burning[:5]]) == 0
    assert [len(each.points) > 0 for each in extras.strokes] == [True, True]
    assert dict(extras.inspection.facts)["Crowd"] == "staff"
    assert np.nanmax(replay.extras(frame, ViewSettings(map="density")).floor_map.values) > 0
    replay.close()


@pytest.mark.parametrize(("duration", "speed", "frames"), [(0, 1, 1), (0.05, 1, 3), (60, 1, 1801), (200, 4, 1501)])
def test_by_default_a_video_lasts_a_minute_at_most_and_ends_with_the_run(duration, speed, frames):
    options = VideoOptions()
    assert (options.speed_for(duration), options.frame_count(duration)) == (speed, frames)
    assert options.frame_time(frames - 1, duration) == pytest.approx(duration)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("a.avi", {}, "must end in"),
        ("a.mp4", {"size": (321, 180)}, "even width"),
        ("a.mp4", {"size": (8000, 180)}, "64 to 4096"),
        ("a.gif", {"frame_rate": 60}, "at most 50"),
        ("a.mp4", {"speed": float("nan")}, "The speed is nan"),
        ("a.mp4", {"start": 7}, "not after the start"),
        ("a.mp4", {"start": 99, "end": None}, "ends at 12 s"),
        ("a.mp4", {"camera": "follow"}, "person to follow"),
        ("a.mp4", {"camera": "path"}, "two viewpoints"),
        ("a.mp4", {"view": ViewSettings(person=14)}, "Use 0 to 13"),
    ],
)
def test_bad_options_are_explained_and_write_nothing(recorded, tmp_path, name, changes, message):
    with pytest.raises(InputError, match=message):
        export_video(recorded.folder, tmp_path / name, replace(SMALL, **changes))
    assert not list(tmp_path.iterdir())


def test_names_that_the_run_lacks_get_a_suggestion(recorded):
    assert parse_size("4K") == parse_size("3840 × 2160") == (3840, 2160)
    with pytest.raises(InputError, match="Did you mean 'density'"):
        require_offered(ViewSettings(map="densty"), recorded.stage)


@pytest.mark.skipif(sys.platform != "linux", reason="hides the drivers from Linux's OpenGL loader")
def test_without_opengl_the_command_says_what_to_do_before_it_simulates(tmp_path):
    command = [
        sys.executable,
        "-m",
        "evac_studio",
        "run",
        "office",
        "--out",
        tmp_path / "out",
        "--video",
        tmp_path / "a.mp4",
    ]
    no_driver = os.environ | {"__EGL_VENDOR_LIBRARY_DIRS": str(tmp_path), "__EGL_VENDOR_LIBRARY_FILENAMES": ""}
    done = subprocess.run(command, env=no_driver, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "libgl1-mesa-dri" in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())
