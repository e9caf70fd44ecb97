import copy
from typing import NamedTuple

import numpy as np
import pytest

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Pairs, kernel


class Scale(NamedTuple):
    factor: float
    offset: int
    is_on: bool


@bundle
class Inner(NamedTuple):
    chosen: Flags
    scale: Scale


@bundle
class Outer(NamedTuple):
    weight: np.float32
    points: Pairs
    inner: Inner
    sums: Floats


@kernel
def add_up(outer):
    scale = outer.inner.scale
    for row in range(len(outer.points)):
        if outer.inner.chosen[row] and scale.is_on:
            outer.sums[row] = (
                outer.weight * (outer.points[row, 0] + scale.factor * outer.points[row][-1]) + scale.offset
            )


def made(points):
    inner = Inner(np.array([True, False, True]), Scale(-0.25, -3, True))
    return Outer(np.float32(1.5), points, inner, np.zeros(3))


def expected(points):
    return (1.5 * (points[:, 0] - 0.25 * points[:, 1]) - 3) * [1, 0, 1]


GRID = np.arange(24.0).reshape(6, 4)


@pytest.mark.parametrize("points", [GRID[:3, :2].copy(), GRID[::2, ::-2], np.asfortranarray(GRID[3:, 2:])])
def test_a_kernel_reads_and_writes_what_python_holds(points):
    outer = made(points)
    add_up(outer)
    assert outer.sums == pytest.approx(expected(points))


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda outer: outer._replace(sums=np.zeros(3))])
def test_a_duplicate_of_a_used_bundle_has_its_own_arrays(duplicate):
    outer = made(GRID[:3, :2].copy())
    add_up(outer)
    outer.sums[:] = 0.0
    other = duplicate(outer)
    add_up(other)
    assert other.sums == pytest.approx(expected(outer.points))
    assert not outer.sums.any()


def test_other_columns_than_declared_are_refused():
    with pytest.raises(TypeError, match="points must have 2 columns"):
        add_up(made(GRID[:3].copy()))
