"""The lines of a drawing that are pointed at, and that stay in the scenario as its line underlay. In metres."""

from dataclasses import dataclass

import numpy as np
import shapely

from evac_studio.formats.drawing import Drawing, Role
from evac_studio.formats.merging import Placement
from evac_studio.formats.plans.segments import NO_SEGMENTS, Floats, lengths, segments_of
from evac_studio.formats.plans.typical_lengths import main_bounds
from evac_studio.scenario.limits import MAX_COORDINATE
from evac_studio.scenario.workspace import LineUnderlay

# More would slow down every click, and every save of the scenario.
MOST_SEGMENTS = 40_000
MILLIMETRE = 0.001

_WALLS, _FLOORS, _OTHERS = range(3)
_GROUPS: dict[Role, int] = {"wall": _WALLS, "obstacle": _WALLS, "floor": _FLOORS}


@dataclass(frozen=True)
class Lines:
    """Segments: of wall and obstacle layers, of floor layers, and of all others. `left_out` counts the surplus."""

    walls: Floats
    floors: Floats
    others: Floats
    left_out: int = 0

    @property
    def all(self) -> Floats:
        return np.concatenate([self.walls, self.floors, self.others])


def lines_of(drawing: Drawing, roles: dict[str, Role], scale: float) -> Lines:
    """Without strays, and without layers that are switched off and stay ignored."""
    parts, groups = [NO_SEGMENTS], [np.empty(0, dtype=int)]
    for name, layer in drawing.layers.items():
        if not (layer.hidden and roles[name] == "ignore"):
            parts.append(segments_of(shapely.simplify(layer.shapes, 2 * MILLIMETRE / scale)) * scale)
            groups.append(np.full(len(parts[-1]), _GROUPS.get(roles[name], _OTHERS)))
    segments: Floats = np.concatenate(parts).round(3)
    group = np.concatenate(groups)
    kept = (lengths(segments) > 0) & (np.abs(segments) < MAX_COORDINATE).all(axis=(1, 2))
    segments, group = segments[kept], group[kept]
    if not len(segments):
        return Lines(NO_SEGMENTS, NO_SEGMENTS, NO_SEGMENTS)
    building = segments[group != _OTHERS]
    corners = np.concatenate([main_bounds(each) for each in (segments, building) if len(each)])
    near = np.flatnonzero(((segments >= corners.min(axis=0)) & (segments <= corners.max(axis=0))).all(axis=(1, 2)))
    best = np.sort(near[np.lexsort((-lengths(segments[near]), group[near]))[:MOST_SEGMENTS]])
    walls, floors, others = (segments[best[group[best] == each]] for each in (_WALLS, _FLOORS, _OTHERS))
    return Lines(walls, floors, others, len(near) - len(best))


def line_underlay(lines: Lines, flights: Floats, placement: Placement) -> LineUnderlay:
    return LineUnderlay.model_validate(
        {
            "walls": _polylines(placement.apply(lines.walls)),
            "details": _polylines(placement.apply(np.concatenate([lines.floors, lines.others]))),
            "flights": np.round(placement.apply(flights), 3).tolist(),
        }
    )


def _polylines(segments: Floats) -> list[list[list[float]]]:
    """Segments that follow each other are joined, which halves their vertices."""
    chains: list[list[list[float]]] = []
    for start, end in (np.round(segments, 3) + 0.0).tolist():
        if chains and chains[-1][-1] == start:
            chains[-1].append(end)
        else:
            chains.append([start, end])
    return chains
