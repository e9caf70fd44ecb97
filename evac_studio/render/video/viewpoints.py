"""The file of saved viewpoints, which lies in a results folder and gives a video its path."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from evac_studio.errors import InputError
from evac_studio.render.scene.camera import Viewpoint
from evac_studio.storage.atomic import write_text
from evac_studio.storage.text import read_text

FILE_NAME = "viewpoints.json"
_FORMAT = 1


def save_viewpoints(viewpoints: Sequence[Viewpoint], path: Path) -> None:
    content = {"format": _FORMAT, "viewpoints": [asdict(each) for each in viewpoints]}
    write_text(path, json.dumps(content, indent=2) + "\n")


def load_viewpoints(path: Path) -> tuple[Viewpoint, ...]:
    text = read_text(path)
    try:
        content = json.loads(text)
        is_newer = content["format"] > _FORMAT
        viewpoints = () if is_newer else tuple(_viewpoint(**each) for each in content["viewpoints"])
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} does not hold usable viewpoints. Save them again from the window.") from error
    if is_newer:
        raise InputError(f"{path} has a newer format than this release reads. Update Evac Studio.")
    return viewpoints


def _viewpoint(target: list[float], azimuth: float, elevation: float, span: float, field_of_view: float) -> Viewpoint:
    is_finite = all(map(math.isfinite, (*target, azimuth, span)))
    if not (is_finite and span > 0 and 0 <= elevation <= 90 and 0 <= field_of_view <= 120):
        raise ValueError("out of range")
    return Viewpoint(azimuth=azimuth, elevation=elevation, span=span, field_of_view=field_of_view).aimed_at(target)
