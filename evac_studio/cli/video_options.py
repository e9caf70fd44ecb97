"""The flags that describe a video, and writing one from the command line."""

import inspect
import sys
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, cast, get_args

import typer

from evac_studio.cli.console import Progress
from evac_studio.render.graphics import ContextMaker, HeadlessContext
from evac_studio.render.settings import StoreyMode, ViewSettings
from evac_studio.render.video.options import SIZES, VideoCamera, VideoOptions, format_of, parse_size

_USUAL = VideoOptions()
Camera = StrEnum("Camera", [*get_args(VideoCamera), "perspective"])  # type: ignore[misc]
Storeys = StrEnum("Storeys", get_args(StoreyMode))  # type: ignore[misc]


def _flag(name: str, metavar: str | None, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Video", show_default=False)


def _options(
    size: Annotated[str, _flag("--size", "SIZE", f"WIDTHxHEIGHT or {', '.join(SIZES)}. Default: 720p.")] = "720p",
    fps: Annotated[int, _flag("--fps", "N", "Frames a second. Default: 30.")] = _USUAL.frame_rate,
    speed: Annotated[float | None, _flag("--speed", "FACTOR", "Default: 1, doubled to last a minute at most.")] = None,
    start: Annotated[float, _flag("--start", "SECONDS", "The first moment; for a PNG, the only one.")] = 0.0,
    end: Annotated[float | None, _flag("--end", "SECONDS", "The last moment.")] = None,
    camera: Annotated[Camera | None, _flag("--camera", None, "Default: view, which stands still.")] = None,
    person: Annotated[int | None, _flag("--person", "N", "The agent to inspect, and to follow.")] = None,
    viewpoints: Annotated[Path | None, _flag("--viewpoints", "FILE", "Default: those saved with the results.")] = None,
    colour: Annotated[str, _flag("--colour", "KEY", "Colour people by exit, state, crowd, speed…")] = "exit",
    floor_map: Annotated[str, _flag("--map", "KEY", "threat, density, safety_margin… or none.")] = "threat",
    overlay: Annotated[
        list[str] | None, _flag("--overlay", "KEY", "routes (default), trails… or none. Repeatable.")
    ] = None,
    storeys: Annotated[Storeys | None, _flag("--storeys", None, "How storeys are laid out.")] = None,
    floor: Annotated[str | None, _flag("--floor", "ID", "Show this storey only.")] = None,
    full_walls: Annotated[bool, _flag("--full-walls", None, "Do not cut the walls low.")] = False,
    dark: Annotated[bool, _flag("--dark", None, "The dark theme.")] = False,
    no_labels: Annotated[bool, _flag("--no-labels", None, "Leave out names of exits and storeys.")] = False,
    no_captions: Annotated[bool, _flag("--no-captions", None, "Leave out the clock and the legends.")] = False,
) -> VideoOptions:
    view = ViewSettings(
        dark=dark,
        camera="perspective" if camera == "perspective" else "orbit",
        storeys="single" if floor else cast(StoreyMode, str(storeys or "auto")),
        floor=floor,
        low_walls=not full_walls,
        colouring=colour,
        map=None if floor_map == "none" else floor_map,
        overlays=frozenset(overlay) - {"none"} if overlay else _USUAL.view.overlays,
        person=person,
        labels=not no_labels,
        captions=not no_captions,
    )
    saved = _load_viewpoints(viewpoints) if viewpoints else ()
    moving = cast(VideoCamera, "view" if camera in (None, "perspective") else str(camera))
    return VideoOptions(parse_size(size), fps, speed, start, end, moving, view, next(iter(saved), None), saved)


def with_video_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command the flags above, and hand them to it as the one keyword `video`."""
    flags = inspect.signature(_options).parameters
    own = [each for each in inspect.signature(command, eval_str=True).parameters.values() if each.name != "video"]

    @wraps(command)
    def with_flags(**given: Any) -> Any:
        video = _options(**{name: given.pop(name) for name in flags})
        return command(**given, video=video)

    every = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (*own, *flags.values())]
    with_flags.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in every}
    return with_flags


def require_video(out: Path) -> None:
    """Refuse, before a long run, a name of no known format and a machine without OpenGL."""
    from evac_studio.render.renderer import Renderer

    format_of(out)
    Renderer(_contexts()).close()


def write_video(results: Path, out: Path, options: VideoOptions | None = None) -> None:
    from dataclasses import replace

    from evac_studio.render.video.export import export_video, require_offered
    from evac_studio.render.video.viewpoints import FILE_NAME
    from evac_studio.results.recording.reader import Recording

    options = options or _USUAL
    require_offered(options.view, Recording(results).stage)
    if options.camera == "path" and not options.viewpoints and (results / FILE_NAME).exists():
        options = replace(options, viewpoints=_load_viewpoints(results / FILE_NAME))
    with Progress("Drawing the picture" if format_of(out) == ".png" else "Drawing the video") as bar:
        export_video(
            results, out, options, lambda done, total: bar.update(done, total, f"frame {done} of {total}"), _contexts()
        )


def _load_viewpoints(path: Path) -> tuple[Any, ...]:
    from evac_studio.render.video.viewpoints import load_viewpoints

    return load_viewpoints(path)


def _contexts() -> ContextMaker:
    """Only Linux can draw without a window system. Elsewhere Qt supplies a hidden surface."""
    if sys.platform == "linux":
        return HeadlessContext
    from evac_studio.gui.playback.view.contexts import QtContexts

    return QtContexts()
