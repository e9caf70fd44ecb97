"""The reproductions' own logic, on made-up measurements. The experiments themselves are commands."""

from itertools import product

import numpy as np

from evac_studio.results.charts.style import style
from evac_studio.scenario.files import load
from evac_studio.scenario.parts.stagewise import Stagewise
from evac_studio.studies.papers import stagewise
from evac_studio.studies.papers.exit_selection import experiments as cases
from evac_studio.studies.papers.exit_selection.figures import figures
from evac_studio.studies.papers.exit_selection.rooms import TWO_EXITS, Case
from evac_studio.studies.papers.exit_selection.verdicts import verdicts
from evac_studio.studies.papers.stagewise.scenes import METHODS, UNPREDICTED, WITH_ADDITIONS, measure
from evac_studio.studies.tuning.search import with_routing


def test_a_model_that_ignores_the_cognition_misses_the_papers_claims():
    densities = {*cases.LAYOUT_DENSITIES, *cases.SMALL_ROOM_DENSITIES, *cases.SHARE_DENSITIES}
    every = list(map(Case._make, product((*cases.LAYOUTS, cases.SMALL_ROOM, TWO_EXITS), densities, cases.COGNITIONS)))
    found = cases.Findings({case: [20 + 200 * case.density] * 2 for case in every}, dict.fromkeys(every, [0.48] * 2))
    critical = {"exits": {"A": {"share_of_cells": 0.1}, "B": {"share_of_cells": 0.2}}}
    rows = list(verdicts(found, critical))
    assert [row.passed for row in rows[:5]] == [True, True, True, False, False]
    assert all(row.passed for row in rows if row.published == 0 and not row.case.startswith("Control"))
    assert not any(row.passed for row in rows if row.published == "below 0")
    assert not any(row.passed for row in rows if row.published == "falls" and row.case != "Figure 6")
    with style():
        assert len(dict(figures(found, (0.1, 0.2)))) == 5


def test_table_1_is_judged_by_its_savings_and_by_what_the_prediction_gains():
    def passed(shortest, fixed, stage_wise, unpredicted, timed_out=0):
        means = zip(
            (*METHODS, UNPREDICTED, WITH_ADDITIONS), (shortest, fixed, stage_wise, unpredicted, 70), strict=True
        )
        runs = {("a", method): np.array([[mean - 1, 0], [mean, 0], [mean + 1, timed_out]]) for method, mean in means}
        return [row.passed for row in stagewise.judge(runs)]

    assert passed(100, 80, 74, 85) == [True] * 8
    assert passed(100, 80, 74, 85, timed_out=1) == [True] * 7 + [False]
    assert passed(100, 80, 85, 95)[:3] == [False, True, False]
    # A scene in which the prediction can be switched off unnoticed.
    assert passed(100, 80, 74, 75) == [True, False] + [True] * 6


def test_in_scene_a_the_predicted_congestion_matters():
    def time(**routing):
        return measure(with_routing(load("stagewise-a"), Stagewise(additions=False, **routing)))[0]

    assert time() < 0.95 * time(largest_weight=1.0)
