"""From the evidence of one run to the changes that are worth trying."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, zip_longest

import numpy as np
import shapely

from evac_studio.simulation.hazards.smoke import LiveSmoke
from evac_studio.space.rasters.raster import centres
from evac_studio.space.smoke.ceilings import ceiling_heights
from evac_studio.space.smoke.zones import stops_smoke
from evac_studio.studies.advice import fire_safety
from evac_studio.studies.advice.changes import Change, Changes, Data, Edit
from evac_studio.studies.advice.evidence import Evidence
from evac_studio.studies.advice.routes import Routes
from evac_studio.studies.advice.sites import Site, sites_of
from evac_studio.studies.advice.widenings import STEP, USUAL_STEP, widen, widen_gap

# A queue matters if it costs a critical person so many seconds.
_LEAST_LOSS = 0.5
_MOST_QUEUES, _MOST_IN_A_ROW, _MOST_OBSTACLES = 4, 3, 2
# Two queues are side by side if the second costs this share of the first.
_AS_BAD = 0.3
_SIZE_OF_REMOVAL = 0.2
_MOSTLY = 2 / 3
MOSTLY_DELAY = (
    "Most of the critical people's time passes before they set off. Only an earlier alarm or a shorter delay cuts that."
)

# Widens one thing by so many metres, or says why not.
Wider = Callable[[float], Change | str]


class Candidates(Data):
    """`changes` has the best guess of each kind first, then the second of each. `refused` says what cannot be done."""

    changes: tuple[Changes, ...] = ()
    refused: tuple[str, ...] = ()


def find_candidates(evidence: Evidence, *, by_margin: bool) -> Candidates:
    if not evidence.sample.size:
        return Candidates()
    world = evidence.simulation.world
    sites = sites_of(world.terrain.layout)
    routes, widenings = Routes(evidence, sites), _Widenings(evidence, sites)
    kinds: list[Iterable[Changes]] = [_singly(widenings.single()), widenings.together()]
    kinds += map(
        _singly,
        (routes.new_exits(), routes.reassignments(from_fire=by_margin), routes.new_doors(), _removals(evidence, sites)),
    )
    if isinstance(world.smoke, LiveSmoke):
        margins, zoning = evidence.record.tables["rooms"]["margin"], world.smoke.zoning
        worst = int(np.nanargmin(margins)) if np.isfinite(margins).any() else None
        kinds[:0] = [_singly(fire_safety.detectors(sites, zoning))]
        kinds[:0] = [fire_safety.closers(sites, zoning, worst)] * by_margin
    changes = tuple(filter(None, chain.from_iterable(zip_longest(*kinds))))
    refused = widenings.refused + [MOSTLY_DELAY] * (evidence.delay_share > _MOSTLY)
    return Candidates(changes=changes, refused=tuple(dict.fromkeys(refused)))


def _singly(changes: Iterable[Change]) -> Iterator[Changes]:
    return ((change,) for change in changes)


class _Widenings:
    """At the heads of the queues. One alone gains nothing if another as narrow follows it, or stands beside it."""

    def __init__(self, evidence: Evidence, sites: Sequence[Site]) -> None:
        self._evidence, self._sites, self._topology = evidence, sites, evidence.simulation.world.terrain.topology
        self.refused: list[str] = []
        # By what is widened: the line at the head of its worst queue, if there is one, and the change.
        self._found: dict[str, tuple[str, Change]] = {}
        lost: dict[str, float] = defaultdict(float)
        for seconds, line, wider in sorted(self._heads(), key=lambda each: -each[0])[: 2 * _MOST_QUEUES]:
            if seconds >= _LEAST_LOSS and (change := self._by_usual_step(wider)):
                self._found.setdefault(change.object, (line, change))
                lost[change.object] += seconds
        self._ranked = sorted(lost.items(), key=lambda each: -each[1])[:_MOST_QUEUES]

    def _heads(self) -> Iterator[tuple[float, str, Wider]]:
        """The seconds lost at each door, exit and stair, and at each doorless gap in a wall between two rooms."""
        for queue in self._evidence.queues:
            if queue.line and self._is_head(queue.line):
                yield queue.time_lost, queue.line, partial(widen, self._sites, queue.line)
        passages = [
            each for each, divides in zip(self._topology.passages, self._topology.rooms.divides, strict=True) if divides
        ]
        for site in self._sites:
            gaps = [each.ends for each in passages if each.kind == "gap" and each.surface == site.index]
            if gaps := [ends for ends in gaps if site.wall_under(ends)]:
                lost = self._evidence.lost_beside(site.index, shapely.linestrings(gaps)).tolist()
                yield from ((time, "", partial(widen_gap, site, ends)) for time, ends in zip(lost, gaps, strict=True))

    def _is_head(self, name: str) -> bool:
        """A door at which nobody gets free is merely the next one after some other narrow place."""
        line = self._topology.lines[self._topology.line_index[name]]
        (lost,) = self._evidence.lost_beside(line.surface, shapely.linestrings([line.ends]))
        return line.kind == "stair" or bool(lost)

    def single(self) -> Iterator[Change]:
        return (self._found[name][1] for name, _ in self._ranked)

    def together(self) -> Iterator[Changes]:
        if not self._ranked:
            return
        (name, worst), *others = self._ranked
        head, first = self._found[name]
        in_a_row = _compatible([first, *self._in_a_row(head, first)])[: _MOST_IN_A_ROW + 1]
        beside = _compatible([first, *(self._found[name][1] for name, lost in others if lost >= _AS_BAD * worst)])
        yield from (changes for changes in (in_a_row, beside) if len(changes) > 1)

    def _in_a_row(self, head: str, first: Change) -> Iterator[Change]:
        """The other narrow places that most of a queue's people pass."""
        lines, passed = self._topology.lines, self._evidence.record.crossings
        if not head or not first.widths:
            return
        people = np.unique(passed.person[passed.line == self._topology.line_index[head]])
        counts = np.bincount(passed.line[np.isin(passed.person, people)], minlength=len(lines))
        for number in sorted(np.flatnonzero(counts > len(people) / 2).tolist(), key=lambda each: lines[each].width):
            line = lines[number]
            is_narrow = line.kind != "counter" and line.id != head and line.width < first.widths[1] - STEP / 2
            if is_narrow and (change := self._by_usual_step(partial(widen, self._sites, line.id))):
                yield change

    def _by_usual_step(self, wider: Wider) -> Change | None:
        for extra in (USUAL_STEP, STEP, STEP / 2):
            if isinstance(outcome := wider(extra), Change):
                return outcome
        self.refused.append(str(outcome))
        return None


def _compatible(changes: Iterable[Change]) -> Changes:
    kept: list[Change] = []
    for change in changes:
        if not any(change.clashes_with(each) for each in kept):
            kept.append(change)
    return tuple(kept)


def _removals(evidence: Evidence, sites: Sequence[Site]) -> Iterator[Change]:
    """Obstacles at the head of a queue, or across the critical people's way. One up to the ceiling is structure."""
    ceilings, found = ceiling_heights(sites[0].layout), []
    for site in sites:
        guesses = _hindrance(evidence, site) if site.floor.obstacles else []
        for obstacle, guess in zip(site.floor.obstacles, guesses, strict=True):
            is_fixed = site.is_locked("obstacles", obstacle.id) or stops_smoke(obstacle, ceilings[site.index])
            if guess >= _LEAST_LOSS and not is_fixed:
                found.append((guess, site.floor.id, obstacle))
    for _, floor, obstacle in sorted(found, key=lambda each: -each[0])[:_MOST_OBSTACLES]:
        yield Change(
            kind="remove",
            object=obstacle.id,
            words=f"remove obstacle '{obstacle.id}'",
            size=_SIZE_OF_REMOVAL,
            floor=floor,
            outline=obstacle.polygon,
            edits=(Edit(kind="obstacles", id=obstacle.id, floor=floor),),
        )


def _hindrance(evidence: Evidence, site: Site) -> list[float]:
    """For each obstacle, a guess of the seconds that it costs a critical person."""
    obstacles, stage, record = np.array(site.shape.obstacles), evidence.simulation.stage, evidence.record
    seconds = evidence.lost_beside(site.index, obstacles)
    raster, people = evidence.simulation.world.terrain.raster, evidence.sample
    shares, exits = evidence.weight[people] / max(evidence.weight[people].sum(), 1e-9), stage.lines
    reach = 2 * shapely.minimum_bounding_radius(obstacles)
    for person, share in zip(people.tolist(), shares.tolist(), strict=True):
        if share and raster.surface[evidence.start[person]] == site.index:
            start, used = centres(raster, evidence.start[[person]])[0], record.exit[person]
            # Whoever did not get out may have been shut in by an obstacle on the way to any exit.
            for line in [exits[used]] if used >= 0 else [each for each in exits if each.kind == "exit"]:
                goal = np.mean(line.ends, axis=0)
                detour = record.distance[person] - math.dist(start, goal) if used >= 0 else math.inf
                across = shapely.intersects(obstacles, shapely.LineString([start, goal])) & (line.surface == site.index)
                seconds += share * across * np.minimum(reach / 2, max(detour, 0.0)) / stage.free_speed[person]
    return list(seconds.tolist())
