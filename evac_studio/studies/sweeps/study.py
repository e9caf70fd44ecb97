"""A study's results: its tables, and saving and opening them."""

import os
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from evac_studio.errors import InputError, suggest
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import possible_outcomes
from evac_studio.storage import outputs
from evac_studio.storage.csv_files import write_csv
from evac_studio.storage.folder_lock import locking
from evac_studio.studies.sweeps import journal, safety
from evac_studio.studies.sweeps.design import Design, Variant, value_text
from evac_studio.studies.sweeps.readings import Reading
from evac_studio.studies.sweeps.summary import Summary
from evac_studio.version import __version__

if TYPE_CHECKING:
    import pandas as pd

TABLES = ("runs", "summary")
CHARTS = ("margins", "times", "differences", "curves", "outcomes", "exits")
REPORT = "report.html"
DERIVED_FILES = (*(f"{name}.csv" for name in TABLES), *(f"{name}.png" for name in CHARTS), REPORT)
FILES = (*DERIVED_FILES, *journal.FILES)

Row = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The runs of a study, as far as it has come. `version` is the release that ran them."""

    design: Design
    readings: journal.Readings
    version: str = __version__

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Self:
        """Open a saved study, also one that was cancelled or killed."""
        design, version, readings = journal.read(Path(folder))
        return cls(design, readings, version)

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
    def has_smoke(self) -> bool:
        return any(variant.scenario.model.smoke for variant in self.design.variants)

    @property
    def verdict(self) -> str | None:
        """On all runs so far, in one sentence. None without smoke."""
        found = safety.verdict(self.summaries)
        return found[1] if found else None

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

    @locking("folder")
    def save(self, folder: str | os.PathLike[str], *, decimal_comma: bool = False, overwrite: bool = False) -> None:
        """Write the tables, charts and report, and what is needed to open and resume the study."""
        target = Path(folder)
        outputs.check_folder(target, FILES, overwrite=overwrite)
        self.begin_in(target)
        self.write_tables(target, decimal_comma)
        self.write_presentation(target)

    def save_report(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the report as one HTML or PDF file, by the name's ending."""
        from evac_studio.results.report.files import require_report_name, write_report
        from evac_studio.studies.sweeps.report import study_document

        target = Path(path)
        require_report_name(target)
        outputs.check_file(target, overwrite=overwrite)
        outputs.make_folder(target.parent)
        write_report(study_document(self), target)

    def begin_in(self, folder: Path) -> None:
        """Earlier tables and pictures go first, so that none is ever taken for this study's."""
        outputs.make_folder(folder)
        outputs.remove(folder, DERIVED_FILES)
        journal.write(folder, self.design, self.version, self.readings)

    def write_tables(self, folder: Path, decimal_comma: bool) -> None:
        for table in TABLES:
            if rows := self.rows(table):
                cells = (list(row.values()) for row in rows)
                write_csv(folder / f"{table}.csv", list(rows[0]), cells, decimal_comma=decimal_comma)

    def write_presentation(self, folder: Path) -> None:
        from evac_studio.studies.sweeps.report import write_charts_and_report

        write_charts_and_report(self, folder)

    def _described(self, variant: Variant) -> Row:
        values = {path: _cell(value) for path, value in variant.values.items()}
        return values | ({"blocked_exit": variant.blocked_exit} if self.design.block_exits else {})

    def _run_row(self, variant: Variant, seed: int, reading: Reading) -> Row:
        return {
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
        } | (self._of_smoke(reading) if self.has_smoke else {})

    def _of_smoke(self, reading: Reading) -> Row:
        keys = ("safety", "margin", "margin_more_than", "margin_place", "people_past_limit", "alarm_time")
        row = {key: getattr(reading, key) if reading.safety else None for key in keys}
        return {"incapacitated": reading.outcomes.get("incapacitated"), **row}

    def _summary_row(self, summary: Summary) -> Row:
        time, difference = summary.time, summary.difference
        return {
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
        } | (safety.figures(summary) if self.has_smoke else {})


def _cell(value: Any) -> Any:
    return value if isinstance(value, int | float) else value_text(value)
