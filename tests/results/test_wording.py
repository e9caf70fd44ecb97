from dataclasses import replace

import numpy as np
import pytest

from evac_studio.results import wording
from evac_studio.simulation.frames import OUTCOMES
from tests.results.samples import queue_run


def record(status="complete", **counts):
    outcome = np.repeat([OUTCOMES.index(name) for name in counts], list(counts.values())).astype(np.int8)
    changes = {"outcome": outcome, "end_time": np.full(len(outcome), 15.3), "simulated_time": 20.0, "status": status}
    return replace(queue_run().record, **changes)


@pytest.mark.parametrize(
    ("run", "sentence"),
    [
        ({"evacuated": 100}, "All 100 people got out, in 15.3 s."),
        (
            {"evacuated": 39, "burned": 7, "confined": 54},
            "61 of 100 people did not reach an exit: 54 confined, 7 burned.",
        ),
        ({"status": "timed_out", "evacuated": 1, "remaining": 2}, "2 of 3 people had not reached an exit by 20.0 s."),
        ({"status": "running", "burned": 1}, "1 of 1 person had not reached an exit by 20.0 s: 1 burned."),
        ({"evacuated": 0}, "Nobody was in the building."),
    ],
)
def test_an_account_leads_with_the_people(run, sentence):
    assert wording.what_happened(record(**run)) == sentence


def test_a_time_says_whom_it_leaves_out():
    assert wording.evacuation_time(record(evacuated=39, burned=61)) == "15.3 s, counting only the 39 who got out"
    assert wording.evacuation_time(record(evacuated=39)) == "15.3 s"
