import numpy as np

from evac_studio.studies.papers.perspectives import reproduce, table
from evac_studio.studies.papers.perspectives.experiment import (
    PAPER,
    QUANTITIES,
    WITH_ADDITIONS,
    WITHOUT_RISK,
    Sample,
)
from evac_studio.studies.running.runner import Runner

LEAST, MOST = table.PUBLISHED["least ideal"], table.PUBLISHED["most ideal"]


def runs(row, last_at_lower, entering):
    """Twenty, scattered round some means."""
    times = (np.array([last_at_lower]), np.array([15.0]))
    return [Sample(tuple(np.add(row, off)), times, np.zeros(2), entering, None, ()) for off in (-1, 1) * 10]


def like_the_paper(most=MOST):
    blind = runs(LEAST, 12, (0.8, 0.2))
    own = {"least ideal": blind, "symmetric": runs(table.PUBLISHED["symmetric"], 11, (0.5, 0.5))}
    own["most ideal"] = runs(most, 9, (0.2, 0.8))
    return {PAPER: own, WITH_ADDITIONS: own, WITHOUT_RISK: dict.fromkeys(own, blind)}


def misses(samples):
    return [(row.case, row.quantity) for row in table.compare(samples) if not row.passed]


def changes_missed(most):
    return [quantity for case, quantity in misses(like_the_paper(most)) if case == "least to most ideal"]


def test_the_published_table_passes():
    assert misses(like_the_paper()) == []


def test_a_cell_more_than_3_persons_off_is_a_miss():
    assert misses(like_the_paper((11.3, 24.6, 0.9, 2.6, 64))) == [("most ideal", "stairs")]


def test_the_reverse_split_between_the_exits_is_a_miss():
    assert changes_missed((18.8, 17.1, 0.9, 2.6, 60.6)) == ["lower exit", "upper exit"]


def test_effects_of_under_half_the_size_are_misses():
    assert changes_missed(np.add(LEAST, 0.45 * np.subtract(MOST, LEAST))) == [
        "lower exit",
        "burned and confined",
        "stairs",
    ]


def test_an_effect_that_needs_no_risk_fails_the_control():
    samples = like_the_paper()
    assert [case for case, _ in misses(samples | {WITHOUT_RISK: samples[PAPER]})] == ["Control: no Risk"]


def test_a_failed_run_is_not_dropped():
    samples = like_the_paper()
    samples[PAPER]["most ideal"][3] = None
    assert {("most ideal", "burned"), ("least to most ideal", "stairs")} <= set(misses(samples))


def test_a_short_reproduction_counts_everybody_and_draws_its_figures(tmp_path):
    with Runner(1) as runner:
        ours = {(row.case, row.quantity): row.ours for row in reproduce(tmp_path, 2, runner)}
    for trend in table.PUBLISHED:
        assert sum(ours[trend, quantity] for quantity in QUANTITIES) == 100
    assert ours["least to most ideal", "stairs"] > 0
    assert len(list(tmp_path.glob("*.png"))) == 4
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 1 + 3 * (2 + 1 + 1)
