"""A study's results as tables, which its charts and its report are made from."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from evac_studio.errors import InputError, suggest
from evac_studio.results.worst_fire import RoomFire
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import possible_outcomes
from evac_studio.studies.sweeps import journal, safety
from evac_studio.studies.sweeps.design import Design, Variant, value_text
from evac_studio.studies.sweeps.readings import Reading
from evac_studio.studies.sweeps.room_fires import room_fires
from evac_studio.studies.sweeps.summary import Summary
from evac_studio.version import __version__

if TYPE_CHECKING:
    import pandas as pd

TABLES = ("runs", "summary")

Row = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class StudyTables:
    """The runs of a study, as far as it has come. `version` is the release that ran them.

    `other_mode` is the first run once more in the other door mode, for the report.
    """

    design: Design
    readings: journal.Readings
    version: str = __version__
    other_mode: Reading | None = None

    def __repr__(self) -> str:
        return f"<Study of {self.design.scenario.name!r}: {len(self.summaries)} variants, {len(self.readings)} runs>"

    @cached_property
    def summaries(self) -> list[Summary]:
        variants = self.design.variants
        runs = [[self.readings.get((index, seed)) for seed in self.design.seeds] for index in range(len(variants))]
        return [Summary(variant, runs[index], runs[0] if index else None) for index, variant in enumerate(variants)]

    @property
    def unfinished(self) -> list[journal.Key]:
        """The runs still to come or to try again, seed by seed: stopped early, the variants can still be compared."""
        keys = ((index, seed) for seed in self.design.seeds for index in range(len(self.design.variants)))
        return [key for key in keys if key not in self.readings or self.readings[key].status == "failed"]

    @cached_property
    def has_refuges(self) -> bool:
        return any("sheltered" in reading.outcomes for reading in self.readings.values())

    @cached_property
    def has_smoke(self) -> bool:
        return any(variant.scenario.model.smoke for variant in self.design.variants)

    @property
    def verdict(self) -> str | None:
        """On all runs so far, in one sentence. None without smoke."""
        found = safety.verdict(self.summaries)
        return found[1] if found else None

    @cached_property
    def room_fires(self) -> list[RoomFire]:
        """With `move_fire`: what the fire in each room leads to, the worst first."""
        return room_fires(self.summaries)

    @property
    def warnings(self) -> list[str]:
        return [warning for summary in self.summaries for warning in summary.warnings()]

    @property
    def failures(self) -> list[str]:
        failed = sorted((key, reading.error) for key, reading in self.readings.items() if reading.status == "failed")
        return [f"{self.design.variants[index].label}, seed {seed}: {error}" for (index, seed), error in failed]

    @property
    def run_warnings(self) -> list[str]:
        """What the engine said of single runs, the most frequent first."""
        said = Counter(warning for _, reading in sorted(self.readings.items()) for warning in reading.warnings)
        return [f"In {count} of {len(self.readings)} runs: {warning}" for warning, count in said.most_common()]

    @cached_property
    def exit_ids(self) -> list[str]:
        floors = (floor for variant in self.design.variants for floor in variant.scenario.floors)
        return list(dict.fromkeys(door.id for floor in floors for door in floor.exits))

    def scenario_of(self, variant: int | str, seed: int) -> Scenario:
        """The scenario of one run, to simulate again. `variant` is an index, or a label from the tables."""
        labels = [each.label for each in self.design.variants]
        if variant not in labels and variant not in range(len(labels)):
            raise InputError(f"The study has no variant {variant!r}. {suggest(str(variant), labels)}")
        index = labels.index(variant) if isinstance(variant, str) else variant
        return self.design.variants[index].scenario.with_seed(int(seed))

    def rows(self, table: str = "runs") -> list[Row]:
        """The rows of `runs` or `summary`, by column."""
        if table not in TABLES:
            raise InputError(f"There is no table '{table}'. {suggest(table, TABLES)}")
        if table == "summary":
            return [self._summary_row(summary) for summary in self.summaries]
        variants = self.design.variants
        return [self._run_row(variants[index], seed, read) for (index, seed), read in sorted(self.readings.items())]

    def dataframe(self, table: str = "runs") -> "pd.DataFrame":
        """`runs` or `summary` as a pandas frame."""
        import pandas as pd

        return pd.DataFrame(self.rows(table))

    def _described(self, variant: Variant) -> Row:
        values = {path: _cell(value) for path, value in variant.values.items()}
        values |= self.design.blocked_columns(variant)
        return values | ({"fire_room": variant.fire.room, "fire_floor": variant.fire.floor} if variant.fire else {})

    def _run_row(self, variant: Variant, seed: int, reading: Reading) -> Row:
        return (
            {
                **self._described(variant),
                "seed": seed,
                "status": reading.status,
                "evacuation_time": reading.evacuation_time,
                **{name: reading.outcomes.get(name) for name in possible_outcomes(has_smoke=False)},
                "simulated_time": reading.simulated_time,
                "mean_waiting_time": reading.mean_waiting_time,
                **{f"exit:{name}": reading.exits.get(name) for name in self.exit_ids},
                "variant": variant.label,
                "error": reading.error,
            }
            | (self._of_smoke(reading) if self.has_smoke else {})
            | self._of_refuges(reading.outcomes.get("sheltered"))
        )

    def _of_refuges(self, sheltered: float | None) -> Row:
        return {"sheltered": sheltered} if self.has_refuges else {}

    def _of_smoke(self, reading: Reading) -> Row:
        keys = ("safety", "margin", "margin_more_than", "margin_place", "people_past_limit", "alarm_time")
        row = {key: getattr(reading, key) if reading.safety else None for key in keys}
        return {"incapacitated": reading.outcomes.get("incapacitated"), **row}

    def _summary_row(self, summary: Summary) -> Row:
        time, difference = summary.time, summary.difference
        return (
            {
                "variant": summary.variant.label,
                **self._described(summary.variant),
                **{status: summary.statuses[status] for status in ("complete", "timed_out", "failed")},
                "mean": time.mean,
                "ci_low": time.low,
                "ci_high": time.high,
                "percentile_95": time.percentile_95,
                "sd": time.sd,
                "enough": summary.is_enough,
                "runs_needed": time.runs_needed() if time.count else None,
                "difference": difference.mean,
                "difference_ci_low": difference.low,
                "difference_ci_high": difference.high,
                **{name: summary.outcomes[name].mean for name in possible_outcomes(has_smoke=self.has_smoke)},
            }
            | (safety.figures(summary) if self.has_smoke else {})
            | {"hand_calculation": summary.by_hand}
            | self._of_refuges(summary.outcomes["sheltered"].mean)
        )


def _cell(value: Any) -> Any:
    return value if isinstance(value, int | float) else value_text(value)
