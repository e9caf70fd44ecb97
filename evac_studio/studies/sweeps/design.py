"""What a study runs: its variants and its seeds."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

from evac_studio.errors import InputError
from evac_studio.hand_calculation.calculation import calculate
from evac_studio.scenario.overrides import parse_value, split_assignment, with_values
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.smoke import Zones
from evac_studio.space.smoke.fire_places import FirePlace, fire_places
from evac_studio.studies.running.runner import MAX_RUNS, require_run_count
from evac_studio.studies.sweeps.stairways import stairways, with_flights_shut

MAX_VARIANTS = 1_000

_QUOTED_TEXT_OR_MARK = re.compile(r'"(?:\\.|[^"\\])*"|[\[\]{},]')


@dataclass(frozen=True)
class Variant:
    """`values` has one value for each varied path. `brief` is the label without the paths' names."""

    label: str
    brief: str
    scenario: Scenario
    values: dict[str, Any]
    blocked_exit: str | None = None
    fire: FirePlace | None = None

    @cached_property
    def by_hand(self) -> float | None:
        """The evacuation time by hand, from the alarm. None unless it covers everybody."""
        calculation = calculate(self.scenario)
        return None if calculation.stranded else calculation.time


@dataclass(frozen=True)
class Design:
    """Every combination of the values in `vary`; with `block_exits`, each also with one exit after another shut.

    `move_fire` puts the first fire into each room in turn. A saved study keeps those `places`, since a later release
    may part the rooms differently.
    """

    scenario: Scenario
    runs: int
    # The twin of `block_exits`. The name of a blocked stairway stands in a variant's `blocked_exit`.
    block_stairs: bool = field(default=False, kw_only=True)
    vary: dict[str, list[Any]] = field(default_factory=dict)
    block_exits: bool = False
    move_fire: bool = False
    places: tuple[FirePlace, ...] = ()

    def __post_init__(self) -> None:
        require_run_count(self.runs)
        if self.block_stairs and not self.scenario.stairs:
            raise InputError("The scenario has no stair to block. Draw one, or study it without blocking stairs.")
        for path, values in self.vary.items():
            _require_sweep(path, values)
        # Finding the rooms takes a moment, and the window makes a design at every key.
        if self.move_fire:
            _require_movable_fire(self.scenario, self.vary)
        else:
            self._require_small_enough()
        if self.seeds[-1] >= 2**63:
            raise InputError("The seeds of the study would pass the largest one. Start from a smaller run.seed.")

    def _require_small_enough(self) -> None:
        if self.variant_count > MAX_VARIANTS or self.run_count > MAX_RUNS:
            raise InputError(
                f"The study has {self.variant_count:,} variants and {self.run_count:,} runs; the limits are "
                f"{MAX_VARIANTS:,} and {MAX_RUNS:,}. Vary fewer values, or split it."
            )

    @cached_property
    def fire_places(self) -> tuple[FirePlace, ...]:
        if self.places or not self.move_fire:
            return self.places
        if not (found := tuple(fire_places(self.scenario)[1])):
            raise InputError("The plan has no room to move the fire to. Draw a floor first.")
        return found

    @property
    def seeds(self) -> range:
        """The same for all variants, from the scenario's own seed up."""
        return range(self.scenario.run.seed, self.scenario.run.seed + self.runs)

    @property
    def variant_count(self) -> int:
        return (
            math.prod(map(len, self.vary.values())) * len(self._blockings(self.scenario)) * (len(self.fire_places) or 1)
        )

    @property
    def run_count(self) -> int:
        return self.variant_count * self.runs

    @cached_property
    def variants(self) -> tuple[Variant, ...]:
        """The first is the one that the others are compared with."""
        self._require_small_enough()
        combinations = (dict(zip(self.vary, values, strict=True)) for values in product(*self.vary.values()))
        return tuple(variant for values in combinations for variant in self._variants_with(values))

    def _variants_with(self, values: dict[str, Any]) -> Iterator[Variant]:
        try:
            scenario = with_values(self.scenario, values.items()) if values else self.scenario
        except InputError as error:
            setting = ", ".join(f"{path}={value_text(value)}" for path, value in values.items())
            raise InputError(f"Cannot vary {setting}\n{error}") from None
        names = short_names(values)
        words = [f"{names[path]} = {value_text(value)}" for path, value in values.items()]
        for blocked, place in product(self._blockings(scenario), self.fire_places or [None]):
            extras = self._blocking_words(blocked)
            if place:
                extras.append(f"fire in {place.room}" + f" on {place.floor}" * (len(scenario.floors) > 1))
            label = ", ".join(words + extras) or "as drawn"
            brief = " | ".join([*map(value_text, values.values()), *extras]) or label
            changed = _with_exit_shut(scenario, blocked) if blocked else scenario
            yield Variant(label, brief, _with_fire_at(changed, place) if place else changed, values, blocked, place)

    def _blockings(self, scenario: Scenario) -> list[str | None]:
        exits = [door.id for floor in scenario.floors for door in floor.exits if self.block_exits]
        return [None, *exits, *(stairways(scenario) if self.block_stairs and scenario.stairs else ())]

    def _blocking_words(self, blocked: str | None) -> list[str]:
        nothing = "no stair" if not self.block_exits else "nothing" if self.block_stairs else "no exit"
        return [f"{blocked or nothing} blocked"] if self.block_exits or self.block_stairs else []

    def blocked_columns(self, variant: Variant) -> dict[str, str | None]:
        name = variant.blocked_exit
        is_stair = any(stair.id == name for stair in variant.scenario.stairs)
        columns = {"blocked_exit": None if is_stair else name} if self.block_exits else {}
        return columns | ({"blocked_stair": name if is_stair else None} if self.block_stairs else {})


def parse_sweeps(texts: Iterable[str]) -> dict[str, list[Any]]:
    """The paths and values of texts of the form `PATH=A,B,...`."""
    vary: dict[str, list[Any]] = {}
    for path, values in map(split_assignment, texts):
        if path in vary:
            raise InputError(f"{path} is varied twice. Give all its values in one list, with commas between.")
        vary[path] = parse_values(path, values)
    return vary


def parse_values(path: str, text: str) -> list[Any]:
    """Commas part the values, except within brackets and quotes: `[1,2],[3,4]` is two points."""
    commas, depth = [], 0
    for mark in _QUOTED_TEXT_OR_MARK.finditer(text):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if mark[0] == "," and depth == 0:
            commas.append(mark.start())
    if depth:
        raise InputError(f"{path}: the brackets in '{text}' do not pair up. Two points are written [1,2],[3,4].")
    pieces = [text[start + 1 : end].strip() for start, end in zip([-1, *commas], [*commas, len(text)], strict=True)]
    if not all(pieces):
        raise InputError(f"{path}: a value is missing. List the values with commas between, as in 50,100,150.")
    return [parse_value(piece) for piece in pieces]


def value_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def short_names(paths: Iterable[str]) -> Mapping[str, str]:
    """For labels: `floors.first.crowds.visitors.count` is `visitors.count`, unless that would be ambiguous."""
    short = {path: re.sub(r"^(floors\.[^.]+\.\w+s|floors|stairs|model|run)\.|\.type$", "", path) for path in paths}
    taken = list(short.values())
    return {path: name if taken.count(name) == 1 and not name[:1].isdigit() else path for path, name in short.items()}


def _require_sweep(path: str, values: list[Any]) -> None:
    if path == "run.seed" or (path == "run" and any("seed" in each for each in values if isinstance(each, dict))):
        raise InputError("run.seed cannot be varied: a study chooses the seeds itself. Set the number of runs instead.")
    if not values:
        raise InputError(f"{path} has no values. Give at least one.")
    seen = set()
    for text in map(value_text, values):
        if text in seen:
            raise InputError(f"{path} has the value {text} twice. Remove one.")
        seen.add(text)


def _with_exit_shut(scenario: Scenario, exit_id: str) -> Scenario:
    """Or a stairway, since exits and stairs never share an id."""
    if any(stair.id == exit_id for stair in scenario.stairs):
        return with_flights_shut(scenario, stairways(scenario)[exit_id])
    floors = []
    for floor in scenario.floors:
        exits = [door.changed(opens_at=None, closes_at=0.0) if door.id == exit_id else door for door in floor.exits]
        floors.append(floor.changed(exits=exits))
    return scenario.changed(floors=floors)


def _require_movable_fire(scenario: Scenario, vary: Iterable[str]) -> None:
    if not any(floor.fires for floor in scenario.floors):
        raise InputError("The scenario has no fire to move. Add one anywhere: its size and growth go into each room.")
    if scenario.model.smoke and not isinstance(scenario.model.smoke, Zones):
        raise InputError(
            f"The smoke of model.smoke.type '{scenario.model.smoke.type}' stays the same wherever the fire is. "
            "To move the fire, set it to 'zones'."
        )
    for path in (path for path in vary if re.search(r"\.fires\.[^.]+\.position", path)):
        raise InputError(f"{path} cannot be varied while the fire is moved from room to room. Choose one of the two.")


def _with_fire_at(scenario: Scenario, place: FirePlace) -> Scenario:
    """Any other fires stay where they are."""
    first = next((fire for floor in scenario.floors for fire in floor.fires), None)
    if first is None:
        raise InputError("A variant has no fire to move. Keep one in all of them.")
    floors = []
    for floor in scenario.floors:
        fires = [first.changed(position=place.position)] * (floor.id == place.floor)
        floors.append(floor.changed(fires=fires + [fire for fire in floor.fires if fire is not first]))
    return scenario.changed(floors=floors)
