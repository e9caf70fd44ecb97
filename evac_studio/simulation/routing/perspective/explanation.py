"""Why one person goes where they go: their routes as strokes, and their weighing of routes and exits as tables."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from evac_studio.kernels.compiler import Indices
from evac_studio.simulation.annotations import Inspection, Strokes, Table
from evac_studio.simulation.routing.perspective.equations import DIRECT, LEFT, RIGHT, ROUND, ROUTE_NAMES, SAFEST
from evac_studio.simulation.routing.perspective.judge import Judge, Verdict
from evac_studio.simulation.routing.perspective.planner import Routes
from evac_studio.simulation.routing.perspective.search import CUT, LEAST, MOST
from evac_studio.simulation.routing.perspective.sketches import Sketcher, joined
from evac_studio.simulation.routing.perspective.thoughts import Thoughts
from evac_studio.simulation.strokes import Polyline, marks, polylines

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# Indices of the view's colours for categories.
_LEAST_COLOUR, _MOST_COLOUR, _POINT_COLOUR, _UNSAFE_COLOUR = 1, 4, 3, 5
_NOTHING = "–"
_MOST_EXIT_ROWS = 8


class Explainer:
    """Everything is worked out again for the present moment, so it may be a decision ahead of the person."""

    def __init__(self, world: World, judge: Judge, thoughts: Thoughts) -> None:
        self._world, self._judge, self._planner, self._thoughts = world, judge, judge.planner, thoughts

    def route_taken(self, person: int) -> Polyline | None:
        """None if it is the navigator's way."""
        line, kind = int(self._world.people.exit[person]), int(self._thoughts.route[person])
        if min(line, kind, self._world.people.cell[person]) < 0 or not self._planner.outlook.sees_fire:
            return None
        sketcher = Sketcher(self._world, self._planner, person, line)
        daring = bool(self._thoughts.daring[person])
        if kind not in (LEFT, RIGHT):
            return sketcher.safest(daring) if kind == SAFEST else sketcher.down_field(kind)
        extremes = sketcher.extremes(kind, daring)
        return extremes and (sketcher.onward(extremes.most_ideal) if extremes.is_cut else extremes.most_ideal)

    def inspect(self, person: int) -> Inspection:
        thoughts, alone = self._thoughts, np.array([person], dtype=np.int32)
        route = ROUTE_NAMES[thoughts.route[person]] if thoughts.route[person] >= 0 else "none"
        facts = (
            ("Perspective", f"{thoughts.perspective[person]:.2f}"),
            ("Route", route + ", without margins" * bool(thoughts.daring[person])),
            ("Changes", f"{thoughts.exit_changes[person]} of exit, {thoughts.route_changes[person]} of route"),
        )
        if not self._world.terrain.way_out_count:
            return Inspection(facts)
        verdict = self._weigh(alone)
        tables, line = [self._exit_table(person, verdict)], self._line_of_interest(person, verdict)
        if line < 0:
            return Inspection(facts, tuple(tables))
        tables.append(self._route_table(person, line, self._planner.routes(alone, line, verdict.daring)))
        return Inspection(facts, tuple(tables), tuple(self._strokes(person, line, verdict.daring)))

    def _weigh(self, alone: Indices) -> Verdict:
        """All known exits, and the stairs off the plan for those who have turned to them or have nothing left."""
        world, exits = self._world, self._world.terrain.exit_count
        options = np.zeros((1, world.terrain.way_out_count), dtype=bool)
        options[:, :exits], options[:, exits:] = world.knows[alone], not 0 <= world.people.exit[alone[0]] < exits
        verdict = self._judge.survey(alone, options, daring=bool(self._thoughts.daring[alone[0]]))
        self._judge.choose(verdict, self._judge.queues())
        return verdict

    def _line_of_interest(self, person: int, verdict: Verdict) -> int:
        """The chosen exit. For those who have given up on the exits, the nearest: its routes show why. Else -1."""
        sought, chosen = verdict.route[0] >= 0, int(self._world.people.exit[person])
        exits = np.flatnonzero(sought[: self._world.terrain.exit_count])
        if not self._planner.outlook.sees_fire:
            return -1
        if chosen not in exits and exits.size:
            return int(exits[verdict.prospects.place[0, exits].argmin()])
        return chosen if chosen >= 0 and sought[chosen] else -1

    def _exit_table(self, person: int, verdict: Verdict) -> Table:
        terrain, chosen = self._world.terrain, int(self._world.people.exit[person])
        lines = [
            line for line in range(terrain.way_out_count) if line < terrain.exit_count or verdict.route[0, line] >= 0
        ]
        best = sorted(lines, key=lambda line: (line != chosen, verdict.prospects.total[0, line]))[:_MOST_EXIT_ROWS]
        lines = sorted(best)
        rows = tuple((terrain.lines[line].id, *self._exit_cells(person, verdict, line)) for line in lines)
        header = ("Exit", "Route", "Queue", "Risk", "Total")
        return Table("Exits, in seconds", header, rows, lines.index(chosen) if chosen in lines else None)

    def _exit_cells(self, person: int, verdict: Verdict, line: int) -> tuple[str, str, str, str]:
        prospects = verdict.prospects
        if np.isinf(prospects.route_time[0, line]):
            is_known = line >= self._world.terrain.exit_count or self._world.knows[person, line]
            reason = "unsafe" if verdict.route[0, line] >= 0 else "cut off" if is_known else "unknown"
            return _NOTHING, _NOTHING, _NOTHING, reason
        return (
            f"{prospects.route_time[0, line]:.1f}",
            f"{prospects.crowd_time[0, line]:.1f}" + ", hidden" * bool(prospects.hidden[0, line]),
            f"×{prospects.risk[0, line]:.1f}",
            "too late" if prospects.burns_first[0, line] else f"{prospects.total[0, line]:.1f}",
        )

    def _route_table(self, person: int, line: int, routes: Routes) -> Table:
        found, speed = routes.found[0], self._world.people.free_speed[person]
        is_direct = found[DIRECT, CUT] == np.inf
        kinds = [kind for kind in range(len(found)) if found[kind, MOST] > 0 or (kind < ROUND and not is_direct)]
        rows = tuple(
            (ROUTE_NAMES[kind], _NOTHING, _NOTHING, "unsafe" if kind == DIRECT else "none")
            if routes.intermediate[0, kind] == 0
            else (
                ROUTE_NAMES[kind],
                f"{found[kind, LEAST] / speed:.1f}",
                f"{found[kind, MOST] / speed:.1f}" if found[kind, CUT] == np.inf else "cut",
                f"{routes.times[0, kind]:.1f}" if routes.times[0, kind] < np.inf else "discarded",
            )
            for kind in kinds
        )
        following = self._thoughts.route[person] if self._world.people.exit[person] == line else -1
        title, header = f"Routes to {self._world.terrain.lines[line].id}", ("Route", "Least ideal", "Most ideal", "Own")
        return Table(title, header, rows, kinds.index(following) if following in kinds else None)

    def _strokes(self, person: int, line: int, daring: bool) -> Iterator[Strokes]:
        terrain, sketcher = self._world.terrain, Sketcher(self._world, self._planner, person, line)
        if self._planner.routes(np.array([person], dtype=np.int32), line, daring).found[0, DIRECT, CUT] == np.inf:
            return
        direct = [sketcher.down_field(DIRECT)]
        yield polylines(terrain, "Direct route, unsafe", direct, colour=_UNSAFE_COLOUR, width=1.0, dashed=True)
        if sides := [each for side in (LEFT, RIGHT) if (each := sketcher.extremes(side, daring))]:
            least, most, points, _ = zip(*sides, strict=True)
            yield polylines(terrain, "Least ideal routes", least, colour=_LEAST_COLOUR, dashed=True)
            yield polylines(terrain, "Most ideal routes", most, colour=_MOST_COLOUR)
            yield marks(terrain, "Intermediate points", *reduce(joined, points), colour=_POINT_COLOUR)
