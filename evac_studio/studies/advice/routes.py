"""Changes that give people another way: a new exit, a new door, or another of the exits that there are.

Their gains are rough guesses from walking distances and queues. They only choose what is simulated.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats, Indices
from evac_studio.simulation.passages.gates import design_flow
from evac_studio.space.checks.places import spoken
from evac_studio.space.fields import UNREACHED
from evac_studio.space.geometry.shapes import left_of, unit
from evac_studio.space.topology.passages import Ends
from evac_studio.studies.advice.changes import Change, Edit
from evac_studio.studies.advice.evidence import Evidence
from evac_studio.studies.advice.sending import send
from evac_studio.studies.advice.sites import NEW_WIDTH, Site

# In metres: how far from an opening its floor is looked for, and how far apart two proposals of a kind are.
_BEFORE, _APART = (0.3, 0.6, 0.9), 6.0
_MOST_OF_A_KIND, _MOST_LOOKED_AT = 2, 300
_LEAST_GUESS, _SECONDS_FOR_A_WAY_OUT = 0.5, 1000.0
_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


class Routes:
    """The walks of the evidence's sample of people: to each exit, and to both sides of each site."""

    def __init__(self, evidence: Evidence, sites: Sequence[Site]) -> None:
        self._evidence, self._sites, self._people = evidence, sites, evidence.sample
        self._terrain = terrain = evidence.simulation.world.terrain
        self._exit_sites = [(site, line) for site in sites for line in site.exit_sites()]
        self._door_sites = [(site, line) for site in sites for line in site.door_sites()]
        exits = [(sites[line.surface], np.array(line.ends)) for line in terrain.lines[: terrain.exit_count]]
        self._exit_cells, self._door_cells = self._cells_beside(exits), self._cells_beside(self._door_sites)
        groups = self._exit_cells, self._cells_beside(self._exit_sites)[:, 0], self._door_cells
        walks = []
        for person in self._people:
            field = evidence.distances(evidence.start[[person]])
            walks.append([field[cells].astype(np.float64) for cells in groups])
        to_exits, self._to_new_exit, self._to_new_door = map(np.array, zip(*walks, strict=True))
        self._to_exit = to_exits.min(axis=2)
        self._used = evidence.record.exit[self._people]
        is_out = (self._used >= 0) & (self._used < terrain.exit_count)
        self._walk = np.full(len(self._people), UNREACHED)
        self._walk[is_out] = self._to_exit[is_out, self._used[is_out]]
        self._speed = evidence.simulation.stage.free_speed[self._people]

    def new_exits(self) -> Iterator[Change]:
        guesses = self._guesses(self._to_new_exit, 1.0)
        for name, site, line in self._best(self._exit_sites, guesses, "exit"):
            outward = -left_of(line[1] - line[0])
            side = _COMPASS[round(math.atan2(outward[1], outward[0]) / (math.pi / 4)) % 8]
            yield _new_opening(site, name, line, "exit", f"on the {side} side of")

    def new_doors(self) -> Iterator[Change]:
        onward = self._evidence.distances(self._exit_cells.ravel())[self._door_cells]
        through = (self._to_new_door + onward[:, ::-1]).min(axis=2, initial=UNREACHED) + 2 * _BEFORE[0]
        # A door relieves no queue at an exit.
        exits = {line.id for line in self._terrain.lines[: self._terrain.exit_count]}
        lost = [(each.time_lost, each.line not in exits) for each in self._evidence.queues]
        indoors = sum(time for time, is_indoors in lost if is_indoors) / max(sum(time for time, _ in lost), 1e-9)
        for name, site, line in self._best(self._door_sites, self._guesses(through, indoors), "door"):
            yield _new_opening(site, name, line, "door", f"in wall '{site.wall_under(line)}' on")

    def reassignments(self, *, from_fire: bool) -> Iterator[Change]:
        """Of a crowd or its nearer half: to an exit that would be done with them sooner, or away `from_fire`."""
        stage, found = self._evidence.simulation.stage, 0
        crowds = [(site, crowd) for site in self._sites for crowd in site.floor.crowds]
        seen: set[int] = set()
        for guess, row, line, is_half in [*self._retreats()][:1] * from_fire + sorted(
            self._exit_guesses(), reverse=True
        ):
            site, crowd = crowds[number := int(stage.crowd[self._people[row]])]
            if guess < _LEAST_GUESS or found == _MOST_OF_A_KIND:
                return
            if number not in seen and not (crowd.refuge or site.is_locked("crowds", crowd.id)):
                away = stage.lines[self._used[row]] if is_half else None
                if change := send(site, crowd, stage.lines[line], away):
                    seen.add(number)
                    found += 1
                    yield change

    def _retreats(self) -> Iterator[tuple[float, int, int, bool]]:
        """As `_exit_guesses`, for critical people whose nearest exit is toward the fire: the nearest that is not."""
        evidence, layout = self._evidence, self._terrain.layout
        fires = [(site.index, fire.position) for site in self._sites for fire in site.floor.fires]
        if not fires:
            return
        surfaces, points = zip(*fires, strict=True)
        to_fire = evidence.distances(self._terrain.cells_at(layout.local(points), np.array(surfaces)))
        of_exits, weights = to_fire[self._exit_cells].min(axis=1), evidence.weight[self._people]
        for row in np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)].tolist():
            walks = np.where(of_exits > to_fire[evidence.start[self._people[row]]], self._to_exit[row], UNREACHED)
            if walks.size and self._to_exit[row].min() < walks.min() < UNREACHED:
                yield math.inf, row, int(walks.argmin()), False

    def _exit_guesses(self) -> Iterator[tuple[float, int, int, bool]]:
        """The seconds gained, the row of the sample whose crowd is sent, the exit, and whether only half go."""
        record, stage, weight = self._evidence.record, self._evidence.simulation.stage, self._evidence.weight
        times = [record.end_time[record.exit == line] for line in range(self._terrain.exit_count)]
        for row, (person, used) in enumerate(zip(self._people.tolist(), self._used.tolist(), strict=True)):
            if not 0 <= used < len(times):
                continue
            users = record.exit == used
            own, last = users & (stage.crowd == stage.crowd[person]), times[used].max()
            concern = float(weight[users].sum() / max(weight.sum(), 1e-9))
            # Sending others away saves the critical people no more than their waiting.
            most = math.inf if weight[own].any() else float(weight @ self._evidence.lost / max(weight.sum(), 1e-9))
            for line in np.flatnonzero(self._to_exit[row] < UNREACHED).tolist():
                arrival = record.start_time[person] + self._to_exit[row, line] / self._speed[row]
                flow = design_flow(stage.lines[line].width)
                for moved in (own.sum(), own.sum() / 2) if line != used else ():
                    busy = times[line].min() + len(times[line]) / flow if times[line].size else 0.0
                    there = max(arrival, busy) + moved / flow
                    here = last - (last - times[used].min()) * moved / users.sum()
                    yield min(concern * float(last - max(here, there)), most), row, line, bool(moved < own.sum())

    def _guesses(self, walks: Floats, relieved: float) -> Floats:
        """For each site, the seconds that a critical person gains, if `walks` are the ways out through it.

        A queue splits in two, of which the longer counts. Only the share `relieved` of the waiting is affected.
        """
        evidence, people = self._evidence, self._people
        takes = walks < self._walk[:, None] - 1.0
        # For those who did not get out any way is a gain, and a near one the greater.
        rescue = _SECONDS_FOR_A_WAY_OUT * (1 + 1 / (1 + walks))
        saved = np.where(self._walk[:, None] < UNREACHED, (self._walk[:, None] - walks) / self._speed[:, None], rescue)
        shorter = np.where(takes, saved, 0.0)
        fellows = (self._used[:, None] == self._used) * np.where(np.isin(people, evidence.even_sample), 1.0, 0.1)
        share = fellows @ takes / fellows.sum(axis=1, keepdims=True)
        lines, index = self._terrain.lines, self._terrain.line_index
        old_width = next((lines[index[each.line]].width for each in evidence.queues if each.line), NEW_WIDTH)
        longer_queue = np.maximum(1 - share, share * design_flow(old_width) / design_flow(NEW_WIDTH))
        gain = shorter + relieved * evidence.lost[people, None] * (1 - longer_queue)
        weight = evidence.weight[people]
        return np.asarray(weight @ gain / max(weight.sum(), 1e-9))

    def _best(self, lines: list[tuple[Site, Ends]], guesses: Floats, noun: str) -> Iterator[tuple[str, Site, Ends]]:
        chosen: dict[str, tuple[Site, Floats]] = {}
        for number in np.argsort(-guesses, kind="stable")[:_MOST_LOOKED_AT].tolist():
            site, line = lines[number]
            if guesses[number] < _LEAST_GUESS or len(chosen) == _MOST_OF_A_KIND:
                return
            middle = line.mean(axis=0)
            if any(site is other and math.dist(middle, at) < _APART for other, at in chosen.values()):
                continue
            if not self._by_fire[site.index].contains(shapely.Point(middle)) and site.allows(
                line, is_exit=noun == "exit"
            ):
                chosen[name := site.free_id(f"new-{noun}", tuple(chosen))] = site, middle
                yield name, site, line

    @cached_property
    def _by_fire(self) -> list[shapely.Geometry]:
        """For each floor, where a new way would begin in the flames."""
        layout = self._terrain.layout
        points = ([fire.position for fire in site.floor.fires] for site in self._sites)
        return [shapely.MultiPoint(layout.local(each)).buffer(2 * NEW_WIDTH) for each in points]

    def _cells_beside(self, lines: Sequence[tuple[Site, Ends]]) -> Indices:
        """For each line, the cell to its left and to its right, or -1."""
        ends: NDArray[np.float64] = np.reshape([line for _, line in lines], (-1, 2, 2))
        surfaces = np.repeat([site.index for site, _ in lines], 2)
        cells = np.full(2 * len(lines), -1, dtype=np.int32)
        sides = left_of(unit(ends[:, 1] - ends[:, 0]))[:, None] * np.array([1.0, -1.0])[:, None]
        for distance in _BEFORE:
            points = (ends.mean(axis=1, keepdims=True) + distance * sides).reshape(-1, 2)
            cells = np.where(cells < 0, self._terrain.cells_at(points, surfaces), cells)
        return cells.reshape(-1, 2)


def _new_opening(site: Site, name: str, line: Ends, noun: str, where: str) -> Change:
    ends, place = site.placed(line), spoken(site.placed(line.mean(axis=0, keepdims=True))[0])
    article = "an" if noun == "exit" else "a"
    return Change(
        kind="add_exit" if noun == "exit" else "add_door",
        object=name,
        words=f"add {article} {noun} {NEW_WIDTH:.2f} m wide {where} floor '{site.floor.id}' at {place}",
        size=NEW_WIDTH,
        floor=site.floor.id,
        outline=ends,
        edits=(Edit(kind=f"{noun}s", id=name, floor=site.floor.id, values={"line": ends}, like=""),),
    )
