"""How many people are on each storey, and when it is clear."""

import numpy as np
from numpy.typing import NDArray

from evac_studio.results.analysis.sampling import Every
from evac_studio.results.recording.blocks import Arrays
from evac_studio.results.statistics import Table
from evac_studio.results.storeys import storeys
from evac_studio.simulation.frames import RunRecord, Stage, State, is_on_floor
from evac_studio.storage.csv_files import distinct_names


class StoreyLog:
    def __init__(self, stage: Stage, record: RunRecord) -> None:
        self._layout, self._record = stage.layout, record
        self._storeys = storeys(stage.layout)
        self._surfaces = len(stage.layout.surface_ids)
        floor_of_crowd = [index for index, floor in enumerate(stage.layout.scenario.floors) for _ in floor.crowds]
        self._home = np.array(floor_of_crowd, np.intp)[stage.crowd]
        self._last_left = np.full(self._surfaces, np.nan)
        self._last_left_home = np.full(self._surfaces, np.nan)
        # Where each person is, or -1 for the dead and the gone.
        arrives = np.array([bool(crowd.arrival) for crowd in stage.layout.scenario.crowds()], dtype=bool)
        self._place = np.where(arrives[stage.crowd], -1, self._home)
        self._final: Arrays = {}
        self._due = Every(1.0)
        self._counts: dict[float, NDArray[np.intp]] = {}

    def observe(self, time: float, moment: Arrays) -> None:
        place = np.where(is_on_floor(moment["state"]), moment["surface"], -1)
        leavers = np.flatnonzero((place != self._place) & (self._place >= 0))
        # Those who left the building have an exact time, which lies between two frames.
        when, left = np.fmin(self._record.end_time[leavers], time), self._place[leavers]
        when[place[leavers] >= 0] = time
        np.fmax.at(self._last_left, left, when)
        at_home = left == self._home[leavers]
        np.fmax.at(self._last_left_home, left[at_home], when[at_home])
        self._place, self._final = place, moment
        if self._due(time) or time >= self._record.simulated_time - 1e-6:
            self._counts[time] = self._count(place[place >= 0])

    def table(self) -> Table:
        """A storey on which somebody is alive at the end has no clearing time."""
        inside = self._count(self._place[self._place >= 0])
        still_home = self._count(self._home[self._place == self._home])
        columns = {
            "floor": np.array(self._layout.surface_ids, dtype=str),
            "elevation": np.array([shape.floor.elevation for shape in self._layout.floors]),
            "occupants": self._count(self._home),
            "occupants_left_time": np.where(still_home > 0, np.nan, self._last_left_home),
            "clearing_time": np.where(inside > 0, np.nan, self._last_left),
            "still_inside": inside,
            "burned": self._count(self._final["surface"][self._final["state"] == State.BURNED]),
        }
        if self._record.has_smoke:
            columns["incapacitated"] = self._count(self._final["surface"][self._final["state"] == State.INCAPACITATED])
        return {name: column[self._storeys] for name, column in columns.items()}

    def occupancy(self) -> Table:
        """Each second, the people on each storey, and those on flights and landings."""
        counts = np.array(list(self._counts.values()))
        table: Table = {"time": np.array(list(self._counts))}
        if self._layout.flights:
            table["stairs"] = counts.sum(axis=1) - counts[:, self._storeys].sum(axis=1)
        names = distinct_names([self._layout.surface_ids[index] for index in self._storeys], table, "floor")
        return table | {name: counts[:, index] for name, index in zip(names, self._storeys, strict=True)}

    def _count(self, surfaces: NDArray[np.integer]) -> NDArray[np.intp]:
        return np.bincount(surfaces, minlength=self._surfaces)
