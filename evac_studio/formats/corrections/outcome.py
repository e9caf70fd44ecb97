"""From a drawing and the user's choices to the corrected storey."""

from dataclasses import dataclass

import numpy as np
import shapely

from evac_studio.errors import InputError
from evac_studio.formats.corrections.choices import Choices, Kind, Mark
from evac_studio.formats.corrections.cropping import framed
from evac_studio.formats.corrections.lines import Lines, lines_of
from evac_studio.formats.corrections.marking import marked
from evac_studio.formats.corrections.openings import Openings
from evac_studio.formats.corrections.shapes import points_of, regions
from evac_studio.formats.corrections.treads import find_flights
from evac_studio.formats.drawing import Drawing, Progress, no_progress
from evac_studio.formats.plans.convert import Converted, convert
from evac_studio.formats.plans.segments import Floats, segments_of
from evac_studio.scenario.building import Floor, Stair
from evac_studio.scenario.files import parse
from evac_studio.scenario.scenario import FORMAT, NEW_MODEL, Scenario


@dataclass(frozen=True)
class Uncorrected:
    """What the drawing gives by itself. If it gives no floor, `refusal` says why, and `scenario` is empty."""

    choices: Choices
    scenario: Scenario
    converted: Converted | None
    refusal: str
    lines: Lines
    flights: Floats


@dataclass(frozen=True)
class Outcome:
    """In metres. The stairs of `scenario` lead off the plan."""

    uncorrected: Uncorrected
    choices: Choices
    scenario: Scenario
    marks: tuple[Mark, ...]
    openings: Openings

    @property
    def floor(self) -> Floor:
        return self.scenario.floors[0]

    @property
    def area(self) -> float:
        return float(shapely.area(regions(self.floor.areas)).sum())


def lines_marked(marks: tuple[Mark, ...], *kinds: Kind) -> Floats:
    return segments_of([mark.shape for mark in marks if mark.kind in kinds])


def uncorrected(drawing: Drawing, choices: Choices, progress: Progress = no_progress) -> Uncorrected:
    if choices.frame:
        drawing = framed(drawing, choices.frame)
    roles = {name: choices.roles[name] for name in drawing.layers}
    converted, refusal = None, ""
    try:
        converted = convert(drawing, roles, choices.scale, outer_exits=choices.outer_exits, progress=progress)
        scenario = converted.scenario
    except InputError as error:
        empty = {"format": FORMAT, "name": drawing.name, "floors": [{"id": "ground"}], "model": NEW_MODEL}
        scenario, refusal = parse(empty | {"run": drawing.run}), str(error)
    progress("Looking for stairs", 0.96)
    lines = lines_of(drawing, roles, choices.scale)
    return Uncorrected(choices.before_marks, scenario, converted, refusal, lines, find_flights(lines.all))


def corrected(
    start: Uncorrected, choices: Choices, earlier: Outcome | None = None, progress: Progress = no_progress
) -> Outcome:
    """Carries on from an `earlier` outcome if it can. Raises `InputError` if the marks make no valid floor."""
    marks, scenario = tuple(mark.scaled(choices.scale) for mark in choices.marks), start.scenario
    if marks:
        progress("Making the corrections", 0.97)
        floor, done = scenario.floors[0], 0
        if earlier and earlier.uncorrected is start and earlier.marks == marks[: len(earlier.marks)]:
            floor, done = earlier.floor, len(earlier.marks)
        try:
            # Mitred corners of slivers divide by zero inside GEOS, which then bevels them.
            with np.errstate(divide="ignore", invalid="ignore"):
                floor = marked(floor, marks[done:], start.lines.walls, scenario.floors[0])
        except (shapely.errors.GEOSException, ValueError) as error:
            raise InputError(
                "The lines are too tangled for this correction. Undo it, and try a smaller one."
            ) from error
        stairs = [_off_the_plan(mark, floor) for mark in marks if mark.kind == "stair"]
        scenario = scenario.changed(floors=(floor,), stairs=(*scenario.stairs, *stairs))
    openings = Openings(scenario.floors[0], start.lines, lines_marked(marks, "window"))
    return Outcome(start, choices, scenario, marks, openings)


def _off_the_plan(stair: Mark, floor: Floor) -> Stair:
    return Stair.model_validate({"from": {"floor": floor.id, "line": points_of(stair.shape.geoms[0])}})
