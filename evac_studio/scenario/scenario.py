"""The whole scenario: a building, the models to use, and the settings of a run."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, StrictInt, model_validator

from evac_studio.scenario import consistency
from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.building import Floor, Stair
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.egress_limits import EgressLimits
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.limits import MAX_DURATION, MAX_FLOORS
from evac_studio.scenario.parts import Movement, Routing
from evac_studio.scenario.parts.headway import Headway
from evac_studio.scenario.parts.nearest import Nearest
from evac_studio.scenario.parts.perception import Companions, Perception
from evac_studio.scenario.shapes import Name
from evac_studio.scenario.smoke import Smoke, Tenability
from evac_studio.scenario.workspace import Workspace

FORMAT = 1


class Model(Frozen):
    """Which parts the engine is built from."""

    movement: Movement = setting(Headway(), "Movement", "How people move.")
    routing: Routing = setting(Nearest(), "Routing", "How people choose their exit and their way.")
    perception: Perception | None = setting(None, "Limited perception", "Without it, all see everything.")
    companions: Companions = setting(Companions(), "Guides and relatives", "For crowds with a role or pairs.")
    door_mode: Literal["measured", "design"] = setting(
        "measured",
        "Door mode",
        "Design: SFPE capacities cap every constriction and stair. Measured: as fast as volunteers in a laboratory.",
    )
    alarm_distance: Number = setting(
        5.0, "Alarm distance", "People start at once when fire is this near.", unit="m", within=(0.5, 50.0)
    )
    smoke: Smoke | None = setting(None, "Smoke", "Without it there are only flames, and no verdict on safety.")
    tenability: Tenability = setting(Tenability(), "Tenability", "The limits that smoke is judged by.")


# What new and imported plans start with: the cautious mode. A file that names none keeps its meaning.
NEW_MODEL = {"door_mode": "design"}


class Run(Frozen):
    seed: StrictInt = setting(1, "Seed", "The same seed gives the same run.", within=(0, 2**63 - 1))
    min_time: Number = setting(
        0.0,
        "Least time",
        "The run goes on until then, even with nobody under way.",
        unit="s",
        within=(0.0, MAX_DURATION),
    )
    max_time: Number = setting(1800.0, "Time limit", "The run stops here.", unit="s", within=(0.05, MAX_DURATION))
    time_step: Number | None = setting(
        None,
        "Time step",
        "The longest step. By default the movement model's own.",
        unit="s",
        within=(0.0005, 1.0),
    )


class Scenario(Frozen):
    """Everything that a run needs. It is well-formed; `space.checks` says whether it can also be run."""

    format: Literal[1] = 1
    name: Name = setting("Untitled", "Name", "The title in videos and reports.")
    description: str = setting("", "Description", "What the scenario shows or assumes.")
    floors: tuple[Floor, ...] = Field(min_length=1, max_length=MAX_FLOORS)
    stairs: tuple[Stair, ...] = ()
    lifts: tuple[Lift, ...] = ()
    model: Model = Model()
    run: Run = Run()
    workspace: Workspace = Workspace()
    limits: EgressLimits | None = None

    @property
    def time_step(self) -> float:
        return self.run.time_step or self.model.movement.time_step

    def floor(self, floor_id: str) -> Floor:
        return next(floor for floor in self.floors if floor.id == floor_id)

    def crowds(self) -> Iterator[Crowd]:
        """The crowds of all floors, in the order in which people are numbered."""
        return (crowd for floor in self.floors for crowd in floor.crowds)

    def with_seed(self, seed: int) -> Self:
        return self.changed(run=self.run.changed(seed=seed))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        floors, stairs, lifts = consistency.with_unique_ids(self.floors, self.stairs, self.lifts)
        # The instance is still being built, so nobody has seen the values without ids.
        self.__dict__.update(floors=floors, stairs=stairs, lifts=lifts)
        consistency.require_references(floors, stairs, lifts)
        consistency.require_limits(floors, stairs, lifts)
        return self
