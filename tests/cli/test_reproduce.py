"""The commands around an experiment. The experiments themselves have their own tests."""

import sys
from types import SimpleNamespace

import pytest

from evac_studio.studies.comparison import Comparison
from evac_studio.studies.statistics import estimate
from tests.studies.samples import room


@pytest.fixture
def experiment(monkeypatch):
    """Stands in for a paper. Its run with the seed 4 fails."""

    def reproduce(out, runs, runner):
        found = estimate(runner.repeat(room(), runs, lambda scenario: [10, 12, 14][scenario.run.seed - 1]))
        return [
            Comparison.of("Table 1", "time", 12.5, found, True),
            Comparison("Figure 2", "[trend]", "falls", None, False, note="it rises"),
        ]

    monkeypatch.setitem(sys.modules, "evac_studio.studies.papers.exit_selection", SimpleNamespace(reproduce=reproduce))


@pytest.mark.usefixtures("experiment")
def test_the_rows_are_written_and_printed_and_a_failed_run_is_reported(evac, tmp_path):
    arguments = ("reproduce", "exit-selection", "--out", tmp_path, "--workers", 1, "--runs")
    status, printed, _ = evac(*arguments, 3)
    assert status == 0
    assert (tmp_path / "comparison.csv").read_text().splitlines() == [
        "case,quantity,published,ours,ci_low,ci_high,verdict,criterion,note,basis",
        "Table 1,time,12.5,12.0,7.0317,16.9683,pass,,,",
        "Figure 2,[trend],falls,,,,miss,,it rises,",
    ]
    assert "[trend]" in printed
    assert "1 of 2 pass" in printed

    assert evac(*arguments, 4)[0] == 2
    status, _, remarks = evac(*arguments, 4, "--overwrite")
    assert (status, "seed 4: IndexError" in remarks) == (1, True)
    assert "1 of 4 runs gave no value" in (tmp_path / "comparison.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["reproduce", "entropie"], "Did you mean 'entropy'"),
        (["reproduce", "entropy", "--runs", "0"], "number of runs"),
    ],
)
def test_bad_input_makes_no_folder(evac, tmp_path, arguments, complaint):
    status, _, remarks = evac(*arguments, "--out", tmp_path / "out")
    assert (status, complaint in remarks) == (2, True)
    assert not (tmp_path / "out").exists()
