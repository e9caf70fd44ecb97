"""Maps, overlays and inspections for any moment of a recorded run."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from evac_studio.render.moment import NO_EXTRAS, Extras, FloorMap
from evac_studio.render.settings import ViewSettings
from evac_studio.results.recording.reader import Recording
from evac_studio.simulation.annotations import Annotations, Legend, Request
from evac_studio.simulation.frames import Frame, Stage

if TYPE_CHECKING:
    from evac_studio.results.analysis.maps import FloorMaps
    from evac_studio.simulation.engine import Simulation

TRAILS = "trails"
NOTHING = Request()


def measured_maps() -> tuple[Legend, ...]:
    """The maps that are worked out from a recording. The first call is slow, as the analysis imports scipy."""
    from evac_studio.results.analysis.maps import MAPS

    return MAPS


def offered_maps(stage: Stage) -> tuple[Legend, ...]:
    from evac_studio.results.analysis.maps import OF_SMOKE

    has_fire = any(floor.fires for floor in stage.layout.scenario.floors)
    lacking = () if stage.places else OF_SMOKE if has_fire else (*OF_SMOKE, "safety_margin")
    return (*stage.maps, *(each for each in measured_maps() if each.key not in lacking))


def offered_overlays(stage: Stage) -> dict[str, str]:
    return stage.overlays | {TRAILS: "Trails"}


def split_request(settings: ViewSettings, stage: Stage) -> tuple[Request, Request]:
    """What a view needs from the models, and what it needs from the recording."""
    person = settings.person if settings.person is not None and 0 <= settings.person < len(stage.crowd) else None
    modelled = settings.map if any(each.key == settings.map for each in stage.maps) else None
    measured = settings.map if not modelled and any(each.key == settings.map for each in offered_maps(stage)) else None
    return (
        Request(modelled, settings.overlays.intersection(stage.overlays), person),
        Request(measured, settings.overlays & {TRAILS}),
    )


def extras_from(annotations: Annotations, stage: Stage) -> Extras:
    legend = next((each for each in stage.maps if each.key == annotations.request.map), None)
    values = annotations.map_values
    floor_map = FloorMap(legend, values) if legend and values is not None else None
    return Extras(floor_map, annotations.strokes, annotations.request.person, annotations.inspection)


def combined(modelled: Extras, measured: Extras) -> Extras:
    floor_map = modelled.floor_map or measured.floor_map
    return replace(modelled, floor_map=floor_map, strokes=measured.strokes + modelled.strokes)


class Replay:
    """For one thread. The models answer through a simulation of their own, built when first needed and never run."""

    def __init__(self, recording: Recording, progress: Callable[[str], object] | None = None) -> None:
        self.recording = recording
        self._progress = progress
        self._simulation: Simulation | None = None
        # An earlier release may have numbered its cells differently.
        self._as_of_today = np.empty(0, dtype=np.int32)

    def extras(self, frame: Frame, settings: ViewSettings) -> Extras:
        of_models, of_recording = split_request(settings, self.recording.stage)
        return combined(self.modelled(frame, of_models), self.measured(frame.time, of_recording))

    def modelled(self, frame: Frame, request: Request) -> Extras:
        if request == NOTHING:
            return NO_EXTRAS
        simulation, stage = self._simulation or self._build(), self.recording.stage
        burning = self._as_of_today[frame.burning]
        kept = burning >= 0
        simulation.restore(replace(frame, burning=burning[kept], ignition_times=frame.ignition_times[kept]))
        found = simulation.annotate(request)
        if found.map_values is not None:
            found = replace(found, map_values=np.append(found.map_values, np.float32(np.nan))[self._as_of_today])
        return extras_from(found, stage)

    def _build(self) -> "Simulation":
        from evac_studio.simulation.engine import Simulation

        stage, start = self.recording.stage, self.recording.frame_at(0.0)
        self._simulation = Simulation(
            stage.layout.scenario, threads=1, progress=self._progress, recorded=(stage, start)
        )
        self._as_of_today = stage.cells.numbers_in(self._simulation.stage.cells)
        return self._simulation

    def measured(self, time: float, request: Request) -> Extras:
        from evac_studio.results.analysis.trails import trails

        time = min(time, self.recording.duration)
        values = self._maps.values(request.map, time) if request.map else None
        floor_map = FloorMap(self._maps.legend(request.map), values) if request.map and values is not None else None
        return Extras(floor_map, (trails(self.recording, time),) if TRAILS in request.overlays else ())

    def close(self) -> None:
        if self._simulation is not None:
            self._simulation.close()
            self._simulation = None

    @cached_property
    def _maps(self) -> "FloorMaps":
        from evac_studio.results.analysis.maps import FloorMaps

        return FloorMaps(self.recording)
