import pypdfium2
import pytest

from evac_studio.errors import InputError
from evac_studio.hand_calculation.calculation import calculate
from evac_studio.results.report.attachments import find_attachments
from evac_studio.results.report.comparison import explain_gap
from evac_studio.results.report.first_page import best_changes
from evac_studio.results.report.run_report import write_run_report
from evac_studio.results.simulate import simulate
from evac_studio.scenario.files import save
from evac_studio.storage.csv_files import write_csv
from tests.results.samples import queue, queue_run

COLUMNS = ("rank", "object", "change", "saving", "ci_low", "ci_high", "scenario")
CHANGES = ["Widen door 'narrow' to 1.2 m", "=Add an exit; north, or south", "Remove <b>desk", "The fourth best"]


def write_advice(folder, changes=CHANGES, **dialect):
    rows = [(rank, "x", change, 20.5 - rank, 10.25, 30.0, "p.json") for rank, change in enumerate(changes, 1)]
    write_csv(folder / "proposals.csv", COLUMNS, rows[::-1], **dialect)


def test_the_first_page_stands_alone_and_empty_sections_are_left_out(tmp_path):
    write_advice(tmp_path)
    write_run_report(queue_run(), tmp_path / "report.pdf", advice=tmp_path)
    with pypdfium2.PdfDocument(tmp_path / "report.pdf") as document:
        first, *rest = (" ".join(page.get_textpage().get_text_range().split()) for page in document)
        sections = [each.get_title().split(" ", 1)[1] for each in document.get_toc()]
    design = simulate(queue(door_mode="design"), record=False, threads=1)
    wanted = [
        *("people got out", "Smoke was not simulated", "The plan as simulated", *CHANGES[:3]),
        f"Measured mode {queue_run().evacuation_time:.1f} s",
        f"Design mode {design.evacuation_time:.1f} s",
        f"By hand {calculate(queue()).time:.0f} s",
    ]
    assert [each for each in wanted if each not in first] == []
    assert CHANGES[3] not in first
    assert rest[0].count("2 Summary") == 1
    assert "In measured mode, doors and stairs pass up to twice" in " ".join(rest)
    assert {"Hand calculation", "Travel distances", "People against capacity"} <= set(sections)
    assert not {"Warnings", "Tenability", "The worst fire"} & set(sections)


@pytest.mark.parametrize("decimal_comma", [False, True])
def test_advice_is_found_beside_the_results(tmp_path, decimal_comma):
    (tmp_path / "advice").mkdir()
    write_advice(tmp_path / "advice", decimal_comma=decimal_comma)
    changes = find_attachments(queue(), tmp_path, None, None).changes
    assert [each.change for each in changes] == CHANGES
    assert (changes[0].saving, changes[0].ci_low) == (19.5, 10.25)


def test_advice_for_another_scenario_is_doubted(tmp_path):
    write_advice(tmp_path)
    save(queue().with_seed(9), tmp_path / "advice-scenario.json")
    assert not find_attachments(queue_run().scenario, None, tmp_path, None).doubts
    assert "differs" in find_attachments(queue(61), None, tmp_path, None).doubts[0]


def test_no_advice_is_told_from_advice_that_found_nothing(tmp_path):
    assert "evac-studio advise" in best_changes(find_attachments(queue(), tmp_path, None, None), False)[0].text
    write_advice(tmp_path, [])
    assert "none was shown to help" in best_changes(find_attachments(queue(), None, tmp_path, None), False)[1].text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "Name the folder that"),
        ("a,b\n1,2\n", "no column 'rank'"),
        ("rank,change,saving\n1,x,much\n", "line 2, column 'saving'"),
    ],
)
def test_advice_that_cannot_be_read_is_refused(tmp_path, content, words):
    if content:
        (tmp_path / "proposals.csv").write_text(content)
    with pytest.raises(InputError, match=words):
        find_attachments(queue(), None, tmp_path, None)


def test_only_a_gap_of_over_a_fifth_is_explained():
    calculation = calculate(queue(door_mode="design"))
    assert explain_gap(calculation, 100, 119, {"out": 60}, 0) == []
    notice, reasons = explain_gap(calculation, 100, 50, {"out": 30}, 30)
    assert "50 % shorter" in notice.text
    assert "30 left by 'out', against 60" in reasons.items[0]
    assert "30 did not" in reasons.items[1]
