"""A study's results, with saving and opening them. Charts and reports load slowly, so only when they are written."""

import os
from pathlib import Path
from typing import Self

from evac_studio.results import worst_fire
from evac_studio.results.report.attachments import find_attachments
from evac_studio.storage import outputs
from evac_studio.storage.csv_files import write_csv
from evac_studio.storage.folder_lock import locking
from evac_studio.studies.sweeps import journal
from evac_studio.studies.sweeps.tables import TABLES, StudyTables

CHARTS = ("worst_fire", "margins", "times", "differences", "curves", "outcomes", "exits")
REPORT = "report.html"
DERIVED_FILES = (*(f"{name}.csv" for name in TABLES), worst_fire.FILE, *(f"{name}.png" for name in CHARTS), REPORT)
FILES = (*DERIVED_FILES, *journal.FILES)


class Study(StudyTables):
    """The runs of a study, as far as it has come."""

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Self:
        """Open a saved study, also one that was cancelled or killed."""
        design, version, readings, other_mode = journal.read(Path(folder))
        return cls(design, readings, version, other_mode)

    @locking("folder")
    def save(self, folder: str | os.PathLike[str], *, decimal_comma: bool = False, overwrite: bool = False) -> None:
        """Write the tables, charts and report, and what is needed to open and resume the study."""
        target = Path(folder)
        outputs.check_folder(target, FILES, overwrite=overwrite)
        self.begin_in(target)
        self.write_tables(target, decimal_comma)
        self.write_presentation(target)

    def save_report(
        self, path: str | os.PathLike[str], *, overwrite: bool = False, advice: str | os.PathLike[str] | None = None
    ) -> None:
        """Write the report as one HTML or PDF file, by the name's ending. `advice` is a folder of `advise`."""
        from evac_studio.results.report.files import require_report_name, write_report
        from evac_studio.studies.sweeps.report import study_document

        target = Path(path)
        require_report_name(target)
        outputs.check_file(target, overwrite=overwrite)
        outputs.make_folder(target.parent)
        attached = find_attachments(self.design.scenario, None, None if advice is None else Path(advice), None)
        write_report(study_document(self, attached), target)

    def begin_in(self, folder: Path) -> None:
        """Earlier tables and pictures go first, so that none is ever taken for this study's."""
        outputs.make_folder(folder)
        outputs.remove(folder, DERIVED_FILES)
        journal.write(folder, self.design, self.version, self.readings, self.other_mode)

    def write_tables(self, folder: Path, decimal_comma: bool) -> None:
        tables = {f"{table}.csv": self.rows(table) for table in TABLES}
        tables[worst_fire.FILE] = [fire.model_dump() for fire in self.room_fires]
        for name, rows in tables.items():
            if rows:
                cells = (list(row.values()) for row in rows)
                write_csv(folder / name, list(rows[0]), cells, decimal_comma=decimal_comma)

    def write_presentation(self, folder: Path) -> None:
        from evac_studio.studies.sweeps.report import write_charts_and_report

        write_charts_and_report(self, folder / REPORT)
