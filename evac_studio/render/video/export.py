"""Videos and stills of a recorded run. Every frame is drawn, however long that takes."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from evac_studio.errors import InputError, suggest
from evac_studio.render.graphics import ContextMaker, HeadlessContext
from evac_studio.render.moment import NO_EXTRAS, Moment, alarm_of
from evac_studio.render.renderer import Renderer
from evac_studio.render.replay import Replay, offered_maps, offered_overlays
from evac_studio.render.scene.shots import Shot
from evac_studio.render.settings import ViewSettings
from evac_studio.render.video.director import Director, text_scale
from evac_studio.render.video.options import VideoOptions, format_of, require_encodable
from evac_studio.results.recording.reader import Recording
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import Stage
from evac_studio.space.geometry.layout import build_layout
from evac_studio.storage.atomic import replacing
from evac_studio.storage.outputs import check_file, make_folder

Pixels = NDArray[np.uint8]

_EXTRAS_PER_VIDEO_SECOND = 10
_PALETTE_SAMPLES = 5


class Filming:
    """A recording, ready to be drawn. `alive` is called often during long preparations, and may raise to end them."""

    def __init__(
        self, results: str | os.PathLike[str], make_context: ContextMaker, alive: Callable[[], object]
    ) -> None:
        self.recording = Recording(results)
        self._replay = Replay(self.recording, lambda _: alive())
        self._renderer = Renderer(make_context)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._replay.close()
        self._renderer.close()

    def pictures(self, options: VideoOptions) -> Iterator[Pixels]:
        """All frames of a video. Maps and lines are renewed ten times in each of its seconds."""
        recording, stage = self.recording, self.recording.stage
        count, renewal = (
            options.frame_count(recording.duration),
            math.ceil(options.frame_rate / _EXTRAS_PER_VIDEO_SECOND),
        )
        director, extras = Director(options, stage, count, options.speed_for(recording.duration)), NO_EXTRAS
        alarm = alarm_of(recording.record())
        for index in range(count):
            frame = recording.frame_at(options.frame_time(index, recording.duration))
            if index % renewal == 0 or index == count - 1:
                extras = self._replay.extras(frame, options.view)
            yield self._renderer.draw(director.shot(Moment(stage.layout, stage, frame, extras, alarm), index)).pixels

    def still(self, options: VideoOptions) -> Pixels:
        return self._renderer.draw(self._shot(options, 0, still=True)).pixels

    def preview(self, options: VideoOptions, index: int, room: tuple[int, int], *, still: bool = False) -> Pixels:
        """One frame, scaled to fit `room`."""
        self.recording.refresh()
        shot = self._shot(options, index, still=still)
        shrink = min(room[0] / shot.size[0], room[1] / shot.size[1])
        # Small text is only legible when drawn large and then shrunk.
        width, height = (max(round(side * shrink), 1) for side in shot.size)
        large = replace(shot, size=(2 * width, 2 * height), scale=2 * shrink * shot.scale)
        return np.array(Image.fromarray(self._renderer.draw(large).pixels).reduce(2))

    def _shot(self, options: VideoOptions, index: int, *, still: bool) -> Shot:
        recording, stage, duration = self.recording, self.recording.stage, self.recording.duration
        director = Director(
            options, stage, options.frame_count(duration), 1.0 if still else options.speed_for(duration)
        )
        frame = recording.frame_at(options.frame_time(index, duration))
        extras = self._replay.extras(frame, options.view)
        return director.shot(Moment(stage.layout, stage, frame, extras, alarm_of(recording.record())), index)


def export_video(
    results: str | os.PathLike[str],
    out: str | os.PathLike[str],
    options: VideoOptions | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
    make_context: ContextMaker = HeadlessContext,
) -> None:
    """Write `out`, in the format of its suffix, from the recording in a results folder.

    `progress` gets the frames done and their total. If it raises, or anything fails, an earlier `out` is kept and
    no other file is left.
    """
    path, options = Path(out), options or VideoOptions()
    suffix, total = format_of(path), 1
    require_encodable(suffix, options.size, options.frame_rate)
    check_file(path, overwrite=True)
    with Filming(results, make_context, lambda: progress(0, total)) as filming:
        filming.recording.verify()
        total = 1 if suffix == ".png" else options.frame_count(filming.recording.duration)
        make_folder(path.parent)
        with replacing(path) as draft:
            if suffix == ".png":
                _write_still(filming.still(options), draft)
            else:
                _write_film(filming, options, draft, lambda done: progress(done, total))
            progress(total, total)


def export_drawing(
    scenario: Scenario, out: Path, options: VideoOptions, make_context: ContextMaker = HeadlessContext
) -> None:
    """A PNG of a building that has not been run."""
    shot = Shot(Moment(build_layout(scenario)), options.view, options.size, options.viewpoint, text_scale(options.size))
    with Renderer(make_context) as renderer, replacing(out) as draft:
        _write_still(renderer.draw(shot).pixels, draft)


def _write_still(pixels: Pixels, path: Path) -> None:
    Image.fromarray(pixels[..., :3]).save(path, format="PNG")


def _write_film(filming: Filming, options: VideoOptions, path: Path, progress: Callable[[int], object]) -> None:
    from evac_studio.render.video.encoders import encode

    def counted() -> Iterator[Pixels]:
        for done, pixels in enumerate(filming.pictures(options)):
            progress(done)
            yield pixels

    last = options.frame_count(filming.recording.duration) - 1
    sampled = np.linspace(0, last, _PALETTE_SAMPLES if format_of(path) == ".gif" else 0).astype(int).tolist()
    samples = [filming.preview(options, index, (640, 640)) for index in sampled]
    encode(path, counted(), options.size, options.frame_rate, samples)


def require_offered(view: ViewSettings, stage: Stage) -> None:
    """Refuse a colouring, map, overlay or floor that was asked for by name and that the run does not have."""
    usual = ViewSettings()
    for kind, asked, offered in (
        ("colouring", {view.colouring or ""} - {usual.colouring, ""}, [each.key for each in stage.colourings]),
        ("map", {view.map or ""} - {usual.map, ""}, [each.key for each in offered_maps(stage)]),
        ("overlay", view.overlays - usual.overlays, list(offered_overlays(stage))),
        ("floor", {view.floor or ""} - {""}, [each.floor.id for each in stage.layout.floors]),
    ):
        for key in sorted(asked.difference(offered)):
            raise InputError(f"This run has no {kind} '{key}'. {suggest(key, offered)}")
