import numpy as np
import pytest
from scipy import stats

from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.distributions import draw
from evac_studio.scenario.presets import DELAYS


def delays(value, count=4000, seed=1):
    return draw(Crowd(positions=[(0, 0)], delay=value), "delay", np.random.default_rng(seed), count)


@pytest.mark.parametrize(
    ("value", "reference"),
    [
        ({"uniform": [10, 100]}, stats.uniform(10, 90)),
        ({"normal": [60, 5]}, stats.norm(60, 5)),
        ({"lognormal": [3.44, 0.94]}, stats.lognorm(0.94, scale=np.exp(3.44))),
        ({"skewnormal": [60, 10, -4]}, stats.skewnorm(-4, 60, 10)),
        ({"weibull": [139.3, 1.195]}, stats.weibull_min(1.195, scale=139.3)),
        ({"gamma": [20, 3], "shift": 5}, stats.gamma(3, 5, 20)),
        ({"normal": [60, 10], "min": 55, "max": 80}, stats.truncnorm(-0.5, 2, 60, 10)),
        ({"normal": [5, 10]}, stats.truncnorm(-0.5, np.inf, 5, 10)),
    ],
)
def test_draws_follow_the_distribution_cut_to_its_range(value, reference):
    assert stats.kstest(delays(value), reference.cdf).pvalue > 0.001


@pytest.mark.parametrize("value", [7, {"uniform": [7, 7]}, {"normal": [7, 0]}, {"normal": [5, 1], "min": 7, "max": 7}])
def test_no_spread_gives_everybody_the_same(value):
    assert delays(value, 3).tolist() == [7, 7, 7]


@pytest.mark.parametrize("value", [{"weibull": [60, 0]}, {"gamma": [-1, 2]}])
def test_a_scale_and_a_shape_must_be_positive(value):
    with pytest.raises(ValueError, match="Make both more than 0"):
        delays(value)


def test_a_delay_preset_has_the_percentiles_that_its_source_gives():
    drawn = delays(DELAYS["Ward (ordinary)"].value, 100_000)
    assert np.percentile(drawn, [1, 99]) / 60 == pytest.approx([10, 30], rel=0.02)
