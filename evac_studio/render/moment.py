"""Everything that there is to draw at one time, whether it comes from a run, a recording or the editor."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.simulation.annotations import Inspection, Legend, Strokes
from evac_studio.simulation.frames import Frame, RunRecord, Stage
from evac_studio.space.geometry.layout import Layout


@dataclass(frozen=True, eq=False)
class FloorMap:
    """A value for each of `Stage.cells`."""

    legend: Legend
    values: NDArray[np.float32]

    @cached_property
    def is_blank(self) -> bool:
        return bool(np.isnan(self.values).all())


@dataclass(frozen=True, eq=False)
class Extras:
    """What is drawn besides the people and the fire. It is renewed less often than they are."""

    floor_map: FloorMap | None = None
    strokes: tuple[Strokes, ...] = ()
    person: int | None = None
    inspection: Inspection | None = None


NO_EXTRAS = Extras()


def is_route(strokes: Strokes) -> bool:
    """Whether they are people's ways to their exits, which are many and lie on top of each other."""
    return strokes.legend is not None and strokes.legend.key == "exit"


class Alarm(NamedTuple):
    """When the first detector went off, and which."""

    time: float
    detector: str


def alarm_of(record: RunRecord) -> Alarm | None:
    time = record.notes.get("alarm_time")
    return None if time is None else Alarm(time, record.notes["alarm_sensor"])


@dataclass(frozen=True, eq=False)
class Moment:
    """Without a `stage` and a `frame` it is a building as drawn, before any run. The `alarm` may be still to come."""

    layout: Layout
    stage: Stage | None = None
    frame: Frame | None = None
    extras: Extras = NO_EXTRAS
    alarm: Alarm | None = None
