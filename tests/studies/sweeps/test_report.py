import pypdfium2

from evac_studio.studies.sweeps.charts import CHARTS, study_chart
from evac_studio.studies.sweeps.design import Design
from evac_studio.studies.sweeps.readings import Reading
from evac_studio.studies.sweeps.report import _worse_in_other_mode
from evac_studio.studies.sweeps.study import DERIVED_FILES, Study
from tests.studies.samples import COUNT, complete, room, timed_out

MARKUP = "<b>$x_</b>"


def troubled_study():
    readings = {
        (0, 1): complete(20),
        (0, 2): complete(22),
        (1, 1): complete(31, burned=2),
        (1, 2): timed_out(),
        (2, 1): Reading(status="failed", error="out of memory"),
    }
    return Study(Design(room(MARKUP, west=MARKUP), 2, block_exits=True), readings)


def test_a_saved_study_has_every_chart_and_a_report_that_hides_nothing(tmp_path):
    study = troubled_study()
    study.save(tmp_path)
    assert all(
        (tmp_path / name).stat().st_size for name in DERIVED_FILES if not name.startswith(("margins", "worst_fire"))
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for fact in (
        "unfinished: 5 of 6",
        "1 of 2 runs timed out",
        "out of memory",
        "21.0",
        "&lt;b&gt;$x_&lt;/b&gt; blocked",
    ):
        assert fact in page
    assert MARKUP not in page
    assert Study.load(tmp_path).rows() == study.rows()


def test_a_study_without_any_finished_run_still_has_a_report(tmp_path):
    Study(Design(room(MARKUP), 3), {}).save_report(tmp_path / "report.pdf")
    text = pypdfium2.PdfDocument(tmp_path / "report.pdf")[0].get_textpage().get_text_range()
    assert MARKUP in text
    assert "0 of 3" in text


def test_the_chart_of_times_shows_each_complete_run_and_flags_the_rest():
    (axes,) = study_chart(troubled_study(), "times").axes
    dots = [time for line in axes.lines if line.get_marker() == "o" for time in line.get_xdata() if time == time]
    assert dots == [20, 22, 31]
    assert "1 timed out" in [text.get_text() for text in axes.texts]


def test_a_wide_interval_brings_no_negative_times_into_the_chart():
    study = Study(Design(room(), 2), {(0, 1): complete(10), (0, 2): complete(30)})
    assert study_chart(study, "times").axes[0].get_xlim()[0] == 0


def test_a_chart_says_so_when_it_has_no_room_for_all_variants():
    study = Study(Design(room(), 1, {COUNT: list(range(60))}), {(0, 1): complete(5)})
    assert "of 60 variants" in study_chart(study, "times").get_suptitle()
    assert not CHARTS["differences"].applies(study)


def test_long_labels_keep_what_tells_the_variants_apart():
    design = Design(room(), 1, {COUNT: [3, 6], "floors.ground.fires.bin.position": [[1.25, 2]]}, block_exits=True)
    chart = study_chart(Study(design, {(0, 1): complete(5)}), "times")
    assert chart.axes[0].get_yticklabels()[-1].get_text() == "6 | [1.25,2] | east blocked"
    assert chart.get_suptitle().endswith("by guests.count | bin.position")


def test_the_first_page_says_when_the_other_door_mode_comes_out_worse():
    def notices(other):
        study = Study(Design(room(), 1), {(0, 1): complete(20)}, other_mode=other)
        return " ".join(each.text for each in _worse_in_other_mode(study))

    assert notices(complete(40)) == ""
    assert "2 fewer reach an exit" in notices(complete(40, burned=2))
