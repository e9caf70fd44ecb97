import re
from html.parser import HTMLParser

import numpy as np
import pypdfium2
import pytest

from evac_studio.errors import InputError
from evac_studio.results.analysis.findings import analyse
from evac_studio.results.charts import curves
from evac_studio.results.charts.colours import category
from evac_studio.results.report.document import Badge, Bullets, Document, Facts, Notice, Picture, Section, Table, Text
from evac_studio.results.report.files import write_report
from evac_studio.results.report.notes import note_blocks
from evac_studio.results.report.run_report import run_report
from evac_studio.results.storeys import alike, storeys
from evac_studio.scenario.files import load
from evac_studio.space.geometry.layout import build_layout
from tests.results.samples import MARKUP, two_storey_run


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def pdf_text(path):
    with pypdfium2.PdfDocument(path) as document:
        return re.sub(r"\s+", " ", " ".join(page.get_textpage().get_text_range() for page in document))


@pytest.fixture(scope="module")
def report():
    return run_report(analyse(two_storey_run()))


def test_the_html_stands_alone_and_keeps_names_as_text(report, tmp_path):
    write_report(report, tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert MARKUP in page.text
    assert "<b>door" in page.text
    assert not {"script", "b", "link"} & set(page.tags)
    assert all(link.startswith(("data:image/png;base64,", "#")) for link in page.links)
    assert page.tags.count("img") == sum(isinstance(b, Picture) for s in report.sections for b in s.blocks) > 10


def test_the_pdf_says_the_same(report, tmp_path):
    write_report(report, tmp_path / "report.PDF")
    text = pdf_text(tmp_path / "report.PDF")
    expected = [
        *(section.title for section in report.sections),
        MARKUP.removesuffix(" 東京"),
        "<b>door",
        f"{two_storey_run().evacuation_time:.1f} s",
        "24 of 25",
        "did not reach an exit: 1 confined",
        "Door mode",
        "Safety margin",
        two_storey_run().warnings[0][:30],
    ]
    assert [each for each in expected if each not in text] == []


def test_text_of_any_length_fits_the_pages(tmp_path):
    long = "word " * 3000 + "end"
    wide = Table([f"column {n}" for n in range(16)], [["x" * 200, Badge("miss", "bad"), *["1.5"] * 14]])
    blocks = [
        Text(long),
        Notice(long),
        Bullets([long]),
        Facts([("a", long)]),
        Table(["a"], [[long]]),
        wide,
        Table(["a"], []),
    ]
    write_report(Document("T" * 200, "", [Section("All", blocks), Section("None", [])]), tmp_path / "r.pdf")
    assert pdf_text(tmp_path / "r.pdf").count(" end") == 5


def test_the_notes_of_any_model_become_facts_and_tables():
    nested = {"building": {"persons": 229.56}, "exits": {"east": {"persons": 72.0, "area": float("nan")}}}
    facts, _, by_place, _, shares = note_blocks({"rounds": 3, "critical": nested, "shares": {"east": 0.25}})
    assert facts.pairs == [("Rounds", "3")]
    assert by_place == Table(["For", "Persons", "Area"], [["building", "229.6", "–"], ["exits: east", "72", "–"]])
    assert shares.rows == [["east", "0.25"]]


def test_an_unknown_ending_is_refused(report, tmp_path):
    with pytest.raises(InputError, match=r"\.html or \.pdf"):
        write_report(report, tmp_path / "report.docx")


def test_a_tower_is_shown_by_its_kinds_of_storey():
    layout = build_layout(load("tower"))
    assert len(storeys(layout)) == 40 < len(layout.floors)
    assert len(alike(layout)) <= 3


def test_an_exit_has_its_colour_of_the_3d_view_in_every_chart():
    result = two_storey_run()
    wanted = {line.id: category(index) for index, line in enumerate(result.stage.lines) if line.kind == "exit"}
    for chart in (curves.exit_totals(result), curves.flows(result, ["exit"])):
        assert {line.get_label(): line.get_color() for line in chart.axes[0].lines} == wanted


def test_a_storey_that_was_not_cleared_has_a_bar_to_the_end_of_the_run():
    record = two_storey_run().record
    table = {"floor": np.array(["a", "b"]), "clearing_time": np.array([4, np.nan]), "still_inside": np.array([0, 2])}
    axes = curves.clearing_times(record, table).axes[0]
    assert [bar.get_width() for bar in axes.patches] == [4, record.simulated_time]
    assert {text.get_text() for text in axes.texts} == {"", "4.0 s", "not cleared: 2 people still there"}
