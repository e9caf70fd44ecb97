"""Proposing a drawing's scale. A stated unit stands unless doors contradict it, or no building could have that size."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evac_studio.formats.drawing import UNITS, Drawing
from evac_studio.formats.plans.segments import Floats, lengths
from evac_studio.formats.plans.typical_lengths import cross_sections, main_size
from evac_studio.scenario.limits import MAX_EXTENT

_UNIT_NAMES = {1.0: "metres", 0.01: "centimetres", 0.001: "millimetres", 0.0254: "inches", 0.3048: "feet"}

# Costs are negative log-likelihoods. These say how rarely a file is in each unit without stating it. The odd ones
# are those of sheets drawn at 1:20 to 1:500, and of exports that slipped by a power of ten.
_UNSTATED = {UNITS["m"]: 2.0, UNITS["mm"]: 2.0, UNITS["cm"]: 2.2, UNITS["in"]: 2.5, UNITS["ft"]: 2.8}
_UNSTATED |= dict.fromkeys((1e-6, 1e-5, 1e-4, 0.1, 10.0, 100.0, 1000.0), 4.5) | dict.fromkeys(
    (0.02, 0.05, 0.2, 0.5), 5.5
)
_CLEAR_LEAD = 1.0


class _Usual(NamedTuple):
    """The range of a length in real buildings, in metres, and how fast the likelihood falls outside it."""

    words: str
    low: float
    high: float
    fall: float
    worst: float

    def cost(self, metres: float) -> float:
        outside = max(0.0, math.log(self.low / metres), math.log(metres / self.high)) / self.fall
        off_centre = math.log(metres / math.sqrt(self.low * self.high)) / math.log(self.high / self.low)
        return min(self.worst, outside**2 / 2 + min(2 * off_centre**2, 1.0))


_DOORS = _Usual("doors {} m wide", 0.7, 1.15, 0.17, 12.0)
_DOOR_SYMBOLS = _Usual("doors {} m wide", 0.7, 1.8, 0.25, 7.0)
_WALLS = _Usual("walls {} m thick", 0.08, 0.5, 0.45, 5.0)
_ROOMS = _Usual("rooms {} m across", 1.8, 30.0, 0.55, 6.0)
_SIZE = _Usual("a plan {} m long", 7.0, 250.0, 0.65, math.inf)
# In metres: doors outside these widths contradict a unit. A symbol may stand for two leaves.
_POSSIBLE_DOORS = {_DOORS: (0.55, 1.4), _DOOR_SYMBOLS: (0.55, 2.2)}
_SHORTEST_PLAN = 2.0
_NARROWEST_ROOM = 0.8


@dataclass(frozen=True)
class Evidence:
    """Typical lengths of a drawing, in its own unit."""

    lengths: dict[_Usual, float]

    @property
    def has_doors(self) -> bool:
        return not self.lengths.keys().isdisjoint(_POSSIBLE_DOORS)

    def cost(self, scale: float) -> float:
        return sum(usual.cost(length * scale) for usual, length in self.lengths.items())

    def rules_out(self, scale: float) -> bool:
        for usual, (low, high) in _POSSIBLE_DOORS.items():
            if usual in self.lengths and not low <= self.lengths[usual] * scale <= high:
                return True
        return not self.has_building_size(scale)

    def has_building_size(self, scale: float) -> bool:
        """Whether the plan is within the limits and, where no doors tell, has rooms large enough to stand in."""
        size, room = self.lengths[_SIZE] * scale, self.lengths.get(_ROOMS, math.inf) * scale
        is_cramped = size < _SIZE.low and room < _NARROWEST_ROOM and not self.has_doors
        return _SHORTEST_PLAN <= size <= MAX_EXTENT and not is_cramped

    def words(self, scale: float) -> str:
        """Such as "doors 0.9 m wide and a plan 42 m long"."""
        details = [usual for usual in (_DOORS, _DOOR_SYMBOLS, _WALLS) if usual in self.lengths]
        told = [*details[:1], _SIZE] if self.lengths else []
        return " and ".join(usual.words.format(_figure(self.lengths[usual] * scale)) for usual in told)


@dataclass(frozen=True)
class ScaleProposal:
    """`doubtful` says that the file and the drawing disagree, or that the drawing leaves it open."""

    metres_per_unit: float
    reason: str
    doubtful: bool
    evidence: Evidence

    def verdict(self, scale: float) -> tuple[str, bool]:
        """The reason and the doubt for a scale that the user chose."""
        if math.isclose(scale, self.metres_per_unit):
            return self.reason, self.doubtful
        if self.evidence.cost(scale) < self.evidence.cost(self.metres_per_unit) + 2 * _CLEAR_LEAD:
            return f"Read in {unit_name(scale)}, as you chose.", False
        return (
            f"Read in {unit_name(scale)}, as you chose, which gives {self.evidence.words(scale)}. "
            f"The drawing suggests {unit_name(self.metres_per_unit)}.",
            True,
        )


def unit_name(scale: float) -> str:
    return _UNIT_NAMES.get(scale, f"units of {scale:g} m")


def gather_evidence(segments: Floats, door_widths: list[float], door_lines: Floats) -> Evidence:
    if not len(segments):
        return Evidence({})
    found = {_SIZE: main_size(segments)}
    for usual, values in zip((_WALLS, _ROOMS), cross_sections(segments), strict=True):
        if np.isfinite(values).mean() > 0.3:
            found[usual] = float(np.nanmedian(values))
    if door_widths:
        found[_DOORS] = float(np.median(door_widths))
    elif len(door_lines):
        # Without swings, the long lines of door symbols are about as long as the doors are wide.
        each = lengths(door_lines)
        found[_DOOR_SYMBOLS] = float(np.quantile(each, 0.5, weights=each, method="inverted_cdf"))
    return Evidence(found)


def propose_scale(drawing: Drawing, evidence: Evidence) -> ScaleProposal:
    stated = drawing.stated_scale
    if drawing.scale_is_sure or not evidence.lengths:
        return ScaleProposal(stated or 1.0, f"Read in {unit_name(stated or 1.0)}.", False, evidence)
    priors = _UNSTATED | ({stated: 0.0} if stated else {})
    costs = {scale: prior + evidence.cost(scale) for scale, prior in priors.items()}
    best, second = sorted(costs, key=costs.__getitem__)[:2]
    is_possible = stated and evidence.has_building_size(stated)
    if stated and best != stated and is_possible and (not evidence.rules_out(stated) or evidence.rules_out(best)):
        reason = (
            f"Read in {unit_name(stated)}, as the file says, which gives {evidence.words(stated)}. "
            f"It could also be {unit_name(best)}, with {evidence.words(best)}: check a length that you know."
        )
        return ScaleProposal(stated, reason, True, evidence)
    gives = f"{unit_name(best)}, which gives {evidence.words(best)}"
    if stated and best != stated:
        cause = "No doors are that wide" if is_possible else "No building has that size"
        reason = (
            f"The file says {unit_name(stated)}, which would give {evidence.words(stated)}. "
            f"{cause}, so that unit was dropped. Read in {gives}."
        )
    else:
        reason = f"Read in {gives}. " + ("The file says the same." if stated else "The file states no unit.")
    if open_question := costs[second] < costs[best] + _CLEAR_LEAD:
        reason += f" It could also be {unit_name(second)}: check a length that you know."
    elif open_question := best != stated and not evidence.has_doors:
        # A corridor between single lines passes for a thick wall, and the building then comes out too small.
        reason += " No doors confirm it: check a length that you know."
    return ScaleProposal(best, reason, open_question or stated not in (None, best), evidence)


def _figure(metres: float) -> str:
    return f"{metres:,.0f}" if metres >= 100 else np.format_float_positional(metres, 3, fractional=False, trim="-")
