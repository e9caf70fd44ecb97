"""What views and result files are told of knowledge, guides and relatives."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.simulation.annotations import Inspection, Legend, Strokes
from evac_studio.simulation.crowd.people import TRAPPED
from evac_studio.simulation.display.strokes import marks, polylines
from evac_studio.simulation.knowledge.awareness import KNOWLEDGE_NAMES, LOST, ROLE_NAMES, TOLD
from evac_studio.simulation.knowledge.initial_state import guides_of, has_awareness, has_gaps_in_knowledge, minds_of
from evac_studio.simulation.knowledge.visibility_polygons import field_outline
from evac_studio.simulation.part import Part
from evac_studio.simulation.world import World

_MOST_EXITS_NAMED = 6


class KnowledgeDisplay(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._awareness, self._has_gaps = minds_of(world), has_gaps_in_knowledge(world)
        self._role = np.where(self._awareness.partner >= 0, ROLE_NAMES.index("relative"), 0).astype(np.int8)
        self._role[guides_of(world)] = ROLE_NAMES.index("guide")
        self._lost_counts: list[int] = []

    @classmethod
    def is_needed(cls, world: World) -> bool:
        return has_awareness(world)

    def update(self) -> None:
        if self.world.every(1.0):
            self._lost_counts.append(int(np.count_nonzero(self._awareness.knowledge[self.world.present] == LOST)))

    def traits(self) -> dict[str, NDArray[Any]]:
        awareness = self._awareness
        return {
            "knowledge": awareness.knowledge,
            "role": self._role,
            "knows": self.world.knows,
            "assigned": self.world.assigned,
            "remembered": awareness.remembered,
            "remembered_error": awareness.remembered_error,
            "guide": awareness.guide,
        }

    def colourings(self) -> Iterable[Legend]:
        if self._has_gaps:
            yield Legend("knowledge", "Knowledge", categories=KNOWLEDGE_NAMES)
        if self._role.any():
            yield Legend("role", "Role", categories=ROLE_NAMES)

    def inspect(self, person: int) -> Inspection:
        strokes = (*self._ranges(person), *self._exits(person), *self._ties(person))
        return Inspection(tuple(self._facts(person)), strokes=strokes)

    def columns(self) -> dict[str, NDArray[Any]]:
        partner = self._awareness.partner
        return {
            "role": np.array(ROLE_NAMES)[self._role],
            "partner": np.where(partner >= 0, partner.astype(str), ""),
            "exit_known_time": self._awareness.known_time,
        }

    def series(self) -> dict[str, NDArray[np.float64]]:
        return {"lost_people": np.array(self._lost_counts, dtype=np.float64)}

    def _facts(self, person: int) -> Iterator[tuple[str, str]]:
        awareness, lines = self._awareness, self.world.terrain.lines
        yield (
            "Knowledge",
            KNOWLEDGE_NAMES[awareness.knowledge[person]] if awareness.knowledge[person] >= 0 else "no exit left",
        )
        known = [lines[line].id for line in np.flatnonzero(self.world.knows[person])]
        yield "Knows", f"{len(known)} exits" if len(known) > _MOST_EXITS_NAMED else ", ".join(known) or "no exit"
        if awareness.remembered[person] >= 0:
            yield "Was told of", lines[awareness.remembered[person]].id
        yield "Role", ROLE_NAMES[self._role[person]]
        if awareness.guide[person] >= 0:
            yield "Guide", f"person {awareness.guide[person]}"
        if awareness.partner[person] >= 0:
            yield (
                "Relative",
                f"person {awareness.partner[person]}" + (", separated" if awareness.seeking[person] else ""),
            )

    def _ranges(self, person: int) -> Iterator[Strokes]:
        world, model = self.world, self.world.scenario.model
        if model.perception:
            radius = model.perception.radius
            yield polylines(
                world.terrain, "Sight", [field_outline(world, person, radius, math.pi)], colour=3, width=3.0
            )
            yield polylines(world.terrain, "Hearing", [field_outline(world, person, radius)], colour=4, dashed=True)
        if self._role[person]:
            outline = field_outline(world, person, self._awareness.voice[person])
            yield polylines(world.terrain, "Voice", [outline], colour=7, dashed=True)

    def _exits(self, person: int) -> Iterator[Strokes]:
        awareness, terrain = self._awareness, self.world.terrain
        told = awareness.remembered[person] if awareness.knowledge[person] == TOLD else -1
        if told >= 0:
            place = np.mean(terrain.lines[told].ends, axis=0) + awareness.remembered_error[person]
            surface = np.array([terrain.lines[told].surface])
            yield marks(terrain, "Remembered exit", place[None], surface, colour=5, width=6.0)
        known = [terrain.lines[line] for line in np.flatnonzero(self.world.knows[person]) if line != told]
        if known and self._has_gaps:
            middles, surfaces = np.mean([line.ends for line in known], axis=1), [line.surface for line in known]
            yield marks(terrain, "Known exits", middles, np.array(surfaces), colour=6, width=6.0)

    def _ties(self, person: int) -> Iterator[Strokes]:
        awareness, terrain, people = self._awareness, self.world.terrain, self.world.people
        for label, other, colour in (("Guide", awareness.guide[person], 1), ("Relative", awareness.partner[person], 2)):
            if other >= 0 and people.state[other] <= TRAPPED:
                both = [person, other]
                yield polylines(terrain, label, [(people.position[both], people.surface[both])], colour=colour)
