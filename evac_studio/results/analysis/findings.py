"""The whole analysis of a run, from one pass through its recording."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evac_studio.hand_calculation.calculation import calculate
from evac_studio.hand_calculation.wording import brief
from evac_studio.results import statistics
from evac_studio.results.analysis import bottlenecks, service
from evac_studio.results.analysis.bottlenecks import Bottleneck
from evac_studio.results.analysis.clearing import StoreyLog
from evac_studio.results.analysis.holdups import HoldupLog
from evac_studio.results.analysis.maps import MEANINGS, OF_SMOKE, FloorMaps
from evac_studio.results.analysis.trails import TrailLog, Trails
from evac_studio.results.measures import flow_series
from evac_studio.results.recording.reader import Progress, Recording
from evac_studio.results.result import Result
from evac_studio.results.statistics import Table
from evac_studio.storage.csv_files import distinct_names

_MOST_TRAILS = 600


@dataclass(frozen=True)
class Findings:
    result: Result
    maps: FloorMaps
    storeys: Table
    occupancy: Table
    bottlenecks: list[Bottleneck]
    trails: Trails

    @property
    def busiest_time(self) -> float:
        return self.maps.survey.busiest_time

    @property
    def peak_density(self) -> float:
        return float(self.maps.survey.peak_density.max(initial=0))

    @cached_property
    def least_margin(self) -> float | None:
        """The smallest safety margin anywhere. None if fire and smoke threaten no place that was occupied."""
        least = float(np.nanmin(self.maps.values("safety_margin"), initial=np.inf))
        return least if np.isfinite(least) else None

    @cached_property
    def by_hand(self) -> str:
        """The hand calculation, in words. It takes a moment."""
        return brief(calculate(self.result.scenario), self.result.record.notes.get("alarm_time"))

    @property
    def significantly_congested_area(self) -> float:
        """The m² that meet IMO's criterion."""
        survey = self.maps.survey
        long_enough = survey.time_over_imo_density > service.IMO_SHARE * self.result.record.simulated_time
        return float(survey.patches.area[long_enough].sum())

    @property
    def pictures(self) -> list[str]:
        """The keys of what can be drawn on the plan, less those that this run has nothing for."""
        empty = {"safety_margin": self.least_margin is None, "bottlenecks": not self.bottlenecks}
        empty |= {key: bool(np.isnan(self.maps.values(key)).all()) for key in OF_SMOKE}
        return [key for key in MEANINGS if not empty.get(key)]

    def flows(self) -> Table:
        """Persons/s through each line, second by second, as the mean over 10 s."""
        stage, record = self.result.stage, self.result.record
        times = statistics.moments(record)
        names = distinct_names([line.id for line in stage.lines], ["time"], "line")
        series = (flow_series(crossed, times) for crossed in statistics.crossing_times(stage, record))
        return {"time": times} | dict(zip(names, series, strict=True))

    def map_table(self, time: float) -> Table:
        """A row for each patch that anybody came near, with the present density taken at `time`."""
        patches, layout = self.maps.survey.patches, self.result.stage.layout
        kept = self.maps.survey.peak_density > 0

        def lowest(values: np.ndarray) -> np.ndarray:
            on_patches = np.full(patches.count, np.nan, np.float32)
            np.fmin.at(on_patches, patches.of_cell, values)
            return on_patches[kept]

        def amounts(key: str) -> np.ndarray:
            return np.nan_to_num(lowest(self.maps.values(key, time)))

        def levels(key: str) -> np.ndarray:
            return np.array(service.LEVELS)[amounts(key).astype(np.intp)]

        x, y = (patches.centres()[kept] + layout.origin).T
        return {
            "floor": np.array(layout.surface_ids, dtype=str)[patches.surface[kept]],
            "x": x,
            "y": y,
            "area": patches.area[kept],
            "density": amounts("density"),
            "level_of_service": levels("level_of_service"),
            "peak_density": amounts("peak_density"),
            "peak_level_of_service": levels("peak_level_of_service"),
            "congested_time": amounts("congested_time"),
            "last_occupied": lowest(self.maps.values("last_occupied")),
            "fire_arrival": lowest(self.maps.fire_arrival()),
            "safety_margin": lowest(self.maps.values("safety_margin")),
        } | {key: lowest(self.maps.values(key)) for key in OF_SMOKE if self.result.record.has_smoke}


def analyse(result: Result, progress: Progress | None = None) -> Findings:
    """Reads the recording through a reader of its own, so it may run beside a replay."""
    stage, record = result.stage, result.record
    recording = Recording(result.recording.folder)
    # The frames of a killed run go on past its last record; all figures must speak of the same span.
    recording.end_at(record.simulated_time)
    maps = FloorMaps(recording)
    storeys, holdups, trails = StoreyLog(stage, record), HoldupLog(stage), TrailLog(len(stage.crowd), _MOST_TRAILS)
    maps.survey.catch_up(progress, storeys.observe, holdups.observe, trails.observe)
    ranked = bottlenecks.rank(stage, record, holdups.holdups())
    findings = Findings(result, maps, storeys.table(), storeys.occupancy(), ranked, trails.trails())
    # Worked out now, so that whoever shows it need not wait.
    _ = findings.least_margin
    return findings
