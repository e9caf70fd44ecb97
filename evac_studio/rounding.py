"""Round steps for scales, grids and bins."""

import math


def round_step(least: float, mantissas: tuple[int, ...] = (1, 2, 5)) -> float:
    """The smallest of the `mantissas` times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(round(each * power, 9) for each in (*mantissas, 10) if each * power >= least)
