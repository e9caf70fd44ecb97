"""A person's value: one number for all, or a distribution to draw from."""

import math
from numbers import Real
from typing import Annotated, Any, Self, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator, model_validator

from evac_studio.scenario.base import Frozen, Number, Setting

KINDS = ("uniform", "normal", "lognormal", "skewnormal", "weibull", "gamma")

# Draws outside the range are repeated, so a range that holds almost none of them cannot be filled.
_LEAST_SHARE_IN_RANGE = 0.005
_TRIAL_DRAWS = 4_000


class Distribution(Frozen):
    """Exactly one of the kinds. `shift` is added to each draw; those outside `min` and `max` are repeated."""

    uniform: tuple[Number, Number] | None = None
    normal: tuple[Number, Number] | None = None
    lognormal: tuple[Number, Number] | None = None
    skewnormal: tuple[Number, Number, Number] | None = None
    weibull: tuple[Number, Number] | None = None
    gamma: tuple[Number, Number] | None = None
    shift: Number | None = None
    min: Number | None = None
    max: Number | None = None

    @property
    def kind(self) -> str:
        return next(kind for kind in KINDS if getattr(self, kind) is not None)

    @property
    def parameters(self) -> tuple[float, ...]:
        return tuple(getattr(self, self.kind))

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in KINDS) != 1:
            raise ValueError(f"a distribution needs exactly one of: {', '.join(KINDS)}.")
        first, second = self.parameters[:2]
        if self.uniform and first > second:
            raise ValueError(f"uniform runs from {first:g} down to {second:g}. Give the lower value first.")
        if (self.weibull or self.gamma) and min(first, second) <= 0:
            raise ValueError(f"{self.kind} has the scale {first:g} and the shape {second:g}. Make both more than 0.")
        if not self.uniform and second < 0:
            raise ValueError(f"the spread of {self.kind} is {second:g}. Use 0 or more.")
        if self.uniform and self.shift:
            raise ValueError("uniform takes no shift. Add the shift to its two bounds.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g}). Swap them.")
        return self

    def require_within(self, setting: Setting) -> None:
        """Refuse a distribution that does not fit the range of the setting that it is given for."""
        for bound in self.uniform or ():
            setting.require_in_range(bound, "a bound of uniform")
        if self.normal and self.min is None and self.max is None:
            setting.require_in_range(self.normal[0] + (self.shift or 0.0), "the mean")
        low, high = self.bounds(setting)
        for name, cut in (("min", self.min), ("max", self.max)):
            # A min of 0 is the usual way to say "positive", whatever the smallest value allowed.
            if cut is not None and not (name == "min" and cut == 0):
                setting.require_in_range(cut, name)
        trial = self._draw_uncut(np.random.default_rng(0), _TRIAL_DRAWS)
        if low != high and np.mean((trial >= low) & (trial <= high)) < _LEAST_SHARE_IN_RANGE:
            raise ValueError(
                f"almost no draw of this {self.kind} distribution lies between {low:g} and {high:g}. "
                "Change its parameters, or its min and max."
            )

    def bounds(self, setting: Setting) -> tuple[float, float]:
        """The range that draws keep."""
        lows = (self.min, setting.low, self.uniform[0] if self.uniform else None, -math.inf)
        highs = (self.max, setting.high, self.uniform[1] if self.uniform else None, math.inf)
        return max(low for low in lows if low is not None), min(high for high in highs if high is not None)

    def draw(self, generator: np.random.Generator, count: int, setting: Setting) -> NDArray[np.float64]:
        low, high = self.bounds(setting)
        values = np.full(count, low)
        missing = np.arange(count if low < high else 0)
        while missing.size:
            values[missing] = self._draw_uncut(generator, missing.size)
            missing = missing[(values[missing] < low) | (values[missing] > high)]
        return values

    def _draw_uncut(self, generator: np.random.Generator, count: int) -> NDArray[np.float64]:
        return self._draw_unshifted(generator, count) + (self.shift or 0.0)

    def _draw_unshifted(self, generator: np.random.Generator, count: int) -> NDArray[np.float64]:
        if self.weibull:
            return self.weibull[0] * generator.weibull(self.weibull[1], count)
        if self.gamma:
            return generator.gamma(self.gamma[1], self.gamma[0], count)
        if self.skewnormal is None:
            return np.asarray(getattr(generator, self.kind)(*self.parameters, count))
        location, scale, shape = self.skewnormal
        lean = shape / math.hypot(1.0, shape)
        folded, plain = generator.standard_normal((2, count))
        return np.asarray(location + scale * (lean * np.abs(folded) + math.sqrt(1.0 - lean * lean) * plain))


def _parse_value(given: Any) -> float | Distribution:
    if isinstance(given, dict | Distribution):
        return Distribution.model_validate(given)
    if isinstance(given, bool) or not isinstance(given, Real):
        raise ValueError('give a number, or a distribution such as {"uniform": [0.8, 1.2]}.')
    if not -1e300 < cast(float, given) < 1e300:
        raise ValueError("the value is not a finite number. Give an ordinary number.")
    return float(given)


def _dump_value(value: float | Distribution) -> Any:
    return value.model_dump(mode="json", exclude_none=True) if isinstance(value, Distribution) else value


Value = Annotated[float | Distribution, PlainValidator(_parse_value), PlainSerializer(_dump_value)]


def draw(owner: Frozen, key: str, generator: np.random.Generator, count: int) -> NDArray[np.float64]:
    """`count` draws of the setting `key` of a crowd or group."""
    value = getattr(owner, key)
    if isinstance(value, Distribution):
        return value.draw(generator, count, owner.settings()[key])
    return np.full(count, float(value))
