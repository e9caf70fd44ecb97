"""Our runs beside the paper's Table 2, and what it says of Figures 6 to 8."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from evac_studio.studies.comparison import Comparison
from evac_studio.studies.papers.effects import all_finished, as_published, control, rises
from evac_studio.studies.papers.perspectives.experiment import (
    PAPER,
    QUANTITIES,
    WITH_ADDITIONS,
    WITHOUT_RISK,
    Sample,
    Samples,
)
from evac_studio.studies.statistics import estimate

# Mean persons out of 100. The symmetric row adds up to 96.4.
PUBLISHED = {
    "least ideal": (18.5, 24.3, 7.4, 10.0, 39.8),
    "symmetric": (15.7, 25.1, 3.0, 4.4, 48.2),
    "most ideal": (11.3, 24.6, 0.9, 2.6, 60.6),
}
TOLERANCE = 3.0

_LEAST, _MOST, _CHANGE = "least ideal", "most ideal", "least to most ideal"
# The upper exit is level within this many persons, and a flow ends at the same time within this many seconds.
_LEVEL, _SAME_TIME = 2.5, 1.0


def compare(samples: dict[str, Samples]) -> list[Comparison]:
    own = samples[PAPER]
    return [
        *_cells(own, samples[WITH_ADDITIONS]),
        *_by_risk(own),
        *_by_perspective(own),
        *_alike(own),
        control("Risk", _by_risk(samples[WITHOUT_RISK])),
        control("perspective", (*_by_risk(same := dict.fromkeys(own, own[_LEAST])), *_by_perspective(same))),
        all_finished([sample is None for sample in runs] for trends in samples.values() for runs in trends.values()),
    ]


def _of(samples: Samples, trend: str, measure: Callable[[Sample], float]) -> NDArray[np.float64]:
    return np.array([measure(sample) if sample else np.nan for sample in samples[trend]], dtype=float)


def values(samples: Samples, trend: str, *quantities: str) -> NDArray[np.float64]:
    """Their sum, by seed."""
    return _of(samples, trend, lambda sample: sum(sample.counts[QUANTITIES.index(each)] for each in quantities))


def _change(samples: Samples, *quantities: str) -> tuple[NDArray[np.float64], float]:
    """Ours by seed, and the published."""
    published = sum(PUBLISHED[_MOST][index] - PUBLISHED[_LEAST][index] for index in map(QUANTITIES.index, quantities))
    return values(samples, _MOST, *quantities) - values(samples, _LEAST, *quantities), round(published, 1)


def _cells(samples: Samples, beside: Samples) -> Iterator[Comparison]:
    for trend, row in PUBLISHED.items():
        criterion = f"within {TOLERANCE:g} persons; " + ("fitted" if trend == _LEAST else "not fitted")
        for quantity, published in zip(QUANTITIES, row, strict=True):
            ours = estimate(values(samples, trend, quantity))
            note = f"With our additions: {values(beside, trend, quantity).mean():.1f}."
            passed = abs(ours.mean - published) <= TOLERANCE
            yield Comparison.of(trend, quantity, published, ours, passed, criterion=criterion, note=note)


def _entering(samples: Samples, figure: str, trend: str, line: int) -> Comparison:
    share = estimate(_of(samples, trend, lambda sample: sample.entering[line]))
    quantity = f"{trend}: share of those entering at 4 s who head for the {QUANTITIES[line]}"
    return Comparison.of(figure, quantity, "most", share, share.is_above(0.5), criterion="interval above 0.5")


def _later_end(samples: Samples, line: int) -> NDArray[np.float64]:
    least, most = (_of(samples, trend, lambda run: run.exit_times[line].max(initial=0)) for trend in (_LEAST, _MOST))
    return least - most


def _by_risk(samples: Samples) -> Iterator[Comparison]:
    """What section 5 puts down to the risk of the narrowing way to the lower exit."""
    yield as_published(_CHANGE, "lower exit", *_change(samples, "lower exit"))
    least, most = (_of(samples, trend, lambda sample: sample.entering[1]) for trend in (_LEAST, _MOST))
    quantity = "share of those entering at 4 s who head for the upper exit, most less least ideal"
    yield rises("Figures 6a and 7a", quantity, most - least, 1.0)
    sooner, quantity = estimate(_later_end(samples, 0)), "seconds by which the lower flow ends sooner, most ideal"
    yield Comparison.of(
        "Figure 8", quantity, "sooner", sooner, sooner.is_above(_SAME_TIME), criterion="interval above 1"
    )


def _by_perspective(samples: Samples) -> Iterator[Comparison]:
    yield as_published(_CHANGE, "burned and confined", *_change(samples, "burned", "confined"))
    yield as_published(_CHANGE, "stairs", *_change(samples, "stairs"))


def _alike(samples: Samples) -> Iterator[Comparison]:
    """What holds with or without perspectives."""
    change, published = _change(samples, "upper exit")
    level, criterion = estimate(change), f"within {_LEVEL:g} persons of 0"
    yield Comparison.of(_CHANGE, "upper exit", published, level, abs(level.mean) <= _LEVEL, criterion=criterion)
    yield _entering(samples, "Figure 6a", _LEAST, 0)
    yield _entering(samples, "Figure 7a", _MOST, 1)
    sooner, quantity = estimate(_later_end(samples, 1)), "seconds by which the upper flow ends sooner, most ideal"
    yield Comparison.of("Figure 8", quantity, 0, sooner, abs(sooner.mean) <= _SAME_TIME, criterion="within 1")
