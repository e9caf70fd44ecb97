"""Floor maps of a recorded run, with a value for each of the stage's cells."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from evac_studio.results.analysis import service
from evac_studio.results.recording.reader import Recording
from evac_studio.simulation.annotations import Legend
from evac_studio.simulation.frames import State

if TYPE_CHECKING:
    from evac_studio.results.analysis.survey import Survey

Values = NDArray[np.float32]

MAPS = (
    Legend("density", "Density", "persons/m²", high=5.0),
    Legend("peak_density", "Peak density", "persons/m²", high=5.0),
    Legend("level_of_service", "Level of service", "Fruin", categories=service.LEVELS),
    Legend("peak_level_of_service", "Worst level of service", "Fruin", categories=service.LEVELS),
    Legend("congested_time", "Time congested", "s", high=60.0),
    Legend("last_occupied", "Last time occupied", "s", high=60.0),
    Legend("least_visibility", "Least visibility", "m", high=30.0, danger_at_low=True),
    Legend("aset", "ASET", "s", high=300.0, danger_at_low=True),
    Legend("safety_margin", "Safety margin", "s", high=120.0, danger_at_low=True),
)
MEANINGS = {
    "density": "People per walkable m² in the 2 by 2 m round each place, on its own side of every wall.",
    "peak_density": "The highest density that each place saw, in the 2 by 2 m round it and on its side of every wall.",
    "level_of_service": "Fruin's levels, from A, free walking, to F, shuffling. Stairs have their own limits.",
    "peak_level_of_service": (
        "The worst of Fruin's levels that each place saw: from A, free walking, to F, shuffling in a packed crowd. "
        "Stairs have their own limits."
    ),
    "congested_time": (
        f"The time spent at level F: above {service.WALKWAY_LIMITS[-1]:.2f} persons/m² on the level, and above "
        f"{service.STAIR_LIMITS[-1]:.2f} on stairs."
    ),
    "last_occupied": "When somebody was last within about 0.6 m of each place.",
    "least_visibility": "The least distance that could be seen at head height during the run, where below 30 m.",
    "aset": "When each place becomes untenable at head height. The smoke is followed past the end of the run.",
    "safety_margin": (
        "The time at which flames or untenable smoke arrive, less the last time that somebody was within about 0.6 m. "
        "Past the end of the run, the flames' arrival is a forecast. A run without smoke counts the flames alone, "
        "though smoke would arrive sooner."
    ),
    "trails": "The ways that people took, by the exit that they reached.",
    "bottlenecks": "The bottlenecks by rank. A disc grows with the time lost there.",
}
TITLES = {legend.key: legend.title for legend in MAPS} | {"trails": "Trails", "bottlenecks": "Bottlenecks"}
# These show one moment; the others sum up the run, as far as it is recorded.
MOMENTARY = ("density", "level_of_service")
OF_SMOKE = ("least_visibility", "aset")

_LEGENDS = {legend.key: legend for legend in MAPS}
_MOST_SHOWN = {"safety_margin": 300.0, "aset": 600.0}


class FloorMaps:
    """Keep one for each run: when the recording grows, only the new frames are read. NaN means none."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self._kept: dict[str, Values] = {}
        self._kept_for = (0, False)

    @cached_property
    def survey(self) -> "Survey":
        # It needs scipy, and the window lists the maps as it starts.
        from evac_studio.results.analysis.survey import Survey

        return Survey(self.recording)

    def values(self, key: str, time: float = 0.0) -> Values:
        if key in MOMENTARY:
            density = self._density_at(time)
            return self._on_cells(_where_positive(density) if key == "density" else self._levels(density))
        self.survey.catch_up()
        if self._kept_for != (state := (self.survey.frames_seen, self.recording.closed)):
            self._kept, self._kept_for = {}, state
        if key not in self._kept:
            self._kept[key] = self._of_whole_run(key)
        return self._kept[key]

    def legend(self, key: str) -> Legend:
        """The map's legend, with a scale that fits this run."""
        legend = _LEGENDS[key]
        if key in (*MOMENTARY, "least_visibility") or legend.categories:
            return legend
        highest = float(np.nanmax(self.values(key), initial=0.0))
        if key == "peak_density":
            return replace(legend, high=max(legend.high, math.ceil(highest)))
        return replace(legend, high=_round_up(min(highest, _MOST_SHOWN.get(key, math.inf))))

    def fire_arrival(self) -> Values:
        """When each cell caught fire, or past the end of the run is predicted to."""
        arrival = np.full(len(self.recording.stage.cells.row), np.nan, np.float32)
        if (forecast := self.recording.fire_forecast()) is not None:
            arrival = np.where(np.isfinite(forecast), self.recording.duration + forecast, arrival)
        cells, times = self.recording.fire
        arrival[cells] = times
        return arrival

    def _of_whole_run(self, key: str) -> Values:
        survey = self.survey
        match key:
            case "peak_density":
                return self._on_cells(_where_positive(survey.peak_density))
            case "peak_level_of_service":
                return self._on_cells(self._levels(survey.peak_density))
            case "congested_time":
                return self._on_cells(_where_positive(survey.congested_time))
            case "last_occupied":
                return self._on_cells(survey.patches.highest_around(survey.last_stood_on))
            case "least_visibility":
                factor = self.recording.stage.layout.scenario.model.tenability.visibility_factor
                visibility = np.float32(factor) / np.maximum(self._of_places("most_extinction"), np.float32(1e-9))
                return np.where(visibility < _LEGENDS[key].high, visibility, np.float32(np.nan))
            case "aset":
                return self._of_places("aset")
            case "safety_margin":
                return self._safety_margin()
        raise KeyError(key)

    def _of_places(self, column: str) -> Values:
        stage = self.recording.stage
        if stage.places is None:
            return np.full(len(stage.cells.row), np.nan, np.float32)
        return self.recording.record().tables["places"][column][stage.places.of_cell].astype(np.float32)

    def _safety_margin(self) -> Values:
        """Where people are still standing at the end, the margin is unknown; if they are trapped, there is none."""
        margin = np.fmin(self.fire_arrival(), self.values("aset")) - self.values("last_occupied")
        last = self.recording.frame(-1)
        trapped = self._near(last.position, last.surface, last.state == State.TRAPPED)
        under_way = self._near(last.position, last.surface, last.state < State.TRAPPED)
        margin[under_way & (margin > 0)] = np.nan
        margin[trapped & (margin > 0)] = 0.0
        return margin

    def _near(self, position: Values, surface: NDArray[np.int16], chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        patches = self.survey.patches
        marks = np.zeros(patches.count, np.float32)
        marks[patches.locate(position[chosen], surface[chosen])] = 1
        return self._on_cells(patches.highest_around(marks)) > 0

    def _density_at(self, time: float) -> Values:
        frame = self.recording.frame_at(time)
        occupied = self.survey.occupied({"position": frame.position, "surface": frame.surface, "state": frame.state})
        return self.survey.patches.density(occupied)

    def _levels(self, density: Values) -> Values:
        levels = service.level_of_service(density, self.survey.on_stair)
        return np.where(density > 0, levels, np.nan).astype(np.float32)

    def _on_cells(self, values: Values) -> Values:
        return values[self.survey.patches.of_cell]


def _where_positive(values: Values) -> Values:
    return np.where(values > 0, values, np.float32(np.nan))


def _round_up(seconds: float) -> float:
    step = max(5.0, 10 ** math.floor(math.log10(max(seconds, 1.0))) / 5)
    return max(10.0, step * math.ceil(seconds / step))
