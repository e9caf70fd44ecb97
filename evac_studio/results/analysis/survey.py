"""One pass through a recording that gathers what the maps and the storeys' figures need."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.results.analysis import service
from evac_studio.results.analysis.patches import Patches
from evac_studio.results.analysis.sampling import Every, moments
from evac_studio.results.recording.blocks import Arrays
from evac_studio.results.recording.reader import Progress, Recording
from evac_studio.simulation.frames import is_on_floor

Observer = Callable[[float, Arrays], object]

DENSITY_INTERVAL = 1.0


class Survey:
    """Values for each patch, over the frames observed so far. Densities are taken once a second."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.patches = Patches(recording.stage)
        self.on_stair = self.patches.surface >= len(recording.stage.layout.floors)
        count = self.patches.count
        self.peak_density = np.zeros(count, np.float32)
        self.congested_time = np.zeros(count, np.float32)
        self.time_over_imo_density = np.zeros(count, np.float32)
        self.last_stood_on = np.full(count, np.nan, np.float32)
        self.frames_seen = 0
        # The moment at which people, all taken together, had the most others round them.
        self.busiest_time = 0.0
        self._most_crowding = 0.0
        self._limit = service.congestion_limit(self.on_stair)
        self._density_due = Every(DENSITY_INTERVAL)

    def catch_up(self, progress: Progress | None = None, *others: Observer) -> None:
        """Observe the frames that are new, and let `others` see them too."""
        for time, moment in moments(self.recording, self.frames_seen, progress=progress):
            for observe in (self._observe, *others):
                observe(time, moment)

    def occupied(self, moment: Arrays) -> NDArray[np.intp]:
        present = np.flatnonzero(is_on_floor(moment["state"]))
        return self.patches.locate(moment["position"].take(present, axis=0), moment["surface"][present])

    def _observe(self, time: float, moment: Arrays) -> None:
        occupied = self.occupied(moment)
        self.last_stood_on[occupied] = time
        if self._density_due(time):
            self._observe_density(time, self.patches.density(occupied), occupied)
        self.frames_seen += 1

    def _observe_density(self, time: float, density: NDArray[np.float32], occupied: NDArray[Any]) -> None:
        np.maximum(self.peak_density, density, out=self.peak_density)
        if time > 0:
            self.congested_time[density > self._limit] += DENSITY_INTERVAL
            self.time_over_imo_density[density > service.IMO_DENSITY + 1e-4] += DENSITY_INTERVAL
        crowding = float(np.square(density[occupied]).sum())
        if crowding > self._most_crowding:
            self.busiest_time, self._most_crowding = time, crowding
