"""The pressures at which the vents carry off just what each zone's gas expands by, solved anew for each step.

As an ordinary differential equation pressure is stiff, which stalls a solver in sealed rooms and at tiny gaps.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Floats, Indices, inlined, kernel, wide
from evac_studio.simulation.smoke.zone_model.state import (
    ENTHALPY_DENSITY,
    GAMMA,
    LOWER,
    PRESSURE,
    UPPER,
    Layers,
    Rates,
    Vents,
    Zones,
    volume_of,
)
from evac_studio.simulation.smoke.zone_model.vent_flow import vent_flow

_MOST_ITERATIONS = 40
# A zone is in balance within this share of its flows, or of its volume a second. What is left counts in the next step.
_OF_FLOW, _OF_VOLUME = 2e-3, 2e-6


@bundle
class Network(NamedTuple):
    """A symmetric matrix, of which each row is kept from its `first` column to the diagonal: column c is at
    `start[row] + c`. `row` gives each zone's. scipy's solvers cannot be called from a kernel.
    """

    row: Indices
    first: Indices
    start: NDArray[np.int64]
    matrix: Floats
    surplus: Floats
    throughput: Floats


def build_network(zones: int, joined: Indices) -> Network:
    """`joined` has the two zones of each vent. They are ordered so that the rows stay short."""
    one, other = joined[(joined < zones).all(axis=1)].T
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(zones, zones)).tocsr()
    row = np.argsort(reverse_cuthill_mckee(graph)).astype(np.int32)
    first = np.arange(zones, dtype=np.int32)
    np.minimum.at(first, np.maximum(row[one], row[other]), np.minimum(row[one], row[other]))
    ends = np.cumsum(np.arange(zones) - first + 1, dtype=np.int64)
    return Network(row, first, ends - 1 - np.arange(zones), np.zeros(ends[-1]), np.zeros(zones), np.zeros(zones))


@kernel
def solve_pressures(zones: Zones, layers: Layers, vents: Vents, rates: Rates, network: Network, step: float) -> None:
    """Newton's method, from the pressures of the last step. It leaves the vents' flows filled in."""
    for iteration in range(_MOST_ITERATIONS):
        _assemble(zones, layers, vents, rates, network, step)
        is_balanced = True
        for zone in range(len(zones.volume)):
            allowed = _OF_FLOW * network.throughput[zone] + _OF_VOLUME * zones.volume[zone]
            is_balanced &= abs(network.surplus[network.row[zone]]) <= allowed
        if is_balanced or iteration == _MOST_ITERATIONS - 1:
            return
        solve_in_place(network)
        for zone in range(len(zones.volume)):
            layers.pressure[zone] += network.surplus[network.row[zone]]


@inlined
def _assemble(zones: Zones, layers: Layers, vents: Vents, rates: Rates, network: Network, step: float) -> None:
    """Each zone's surplus in m³/s, and how the pressures change it."""
    matrix, start, count = network.matrix, network.start, len(zones.volume)
    matrix[:] = 0.0
    for zone in range(count):
        row, capacity = network.row[zone], zones.volume[zone] / (GAMMA * PRESSURE * step)
        held = volume_of(layers, zone, LOWER) + volume_of(layers, zone, UPPER) - zones.volume[zone]
        expansion = (rates.heat[zone, LOWER] + rates.heat[zone, UPPER]) / ENTHALPY_DENSITY
        network.surplus[row] = held / step + expansion - capacity * layers.pressure[zone]
        matrix[start[row] + row], network.throughput[zone] = capacity, 0.0
    for vent in range(len(vents.width)):
        net, slope = vent_flow(zones, layers, vents, vent)
        for side in range(2):
            zone = vents.zones[vent, side]
            if zone < count:
                row = network.row[zone]
                network.surplus[row] -= (1 - 2 * side) * net
                network.throughput[zone] += vents.flow[vent, side, LOWER] + vents.flow[vent, side, UPPER]
                matrix[start[row] + row] += slope
        if max(vents.zones[vent, 0], vents.zones[vent, 1]) < count:
            one, other = network.row[vents.zones[vent, 0]], network.row[vents.zones[vent, 1]]
            matrix[start[max(one, other)] + min(one, other)] -= slope


@inlined
def _dot(first: Floats, at: int, second: Floats, other_at: int, count: int) -> float:
    total = 0.0
    for index in range(count):
        total += first[np.uint64(at + index)] * second[np.uint64(other_at + index)]
    return total


@kernel
def solve_in_place(network: Network) -> None:
    """Cholesky's method. `surplus` becomes the solution."""
    matrix, start, values = network.matrix, network.start, network.surplus
    for row in range(len(values)):
        first = wide(network.first[row])
        for column in range(first, row + 1):
            shared = max(first, wide(network.first[column]))
            entry = matrix[start[row] + column]
            entry -= _dot(matrix, start[row] + shared, matrix, start[column] + shared, column - shared)
            is_diagonal = column == row
            matrix[start[row] + column] = (
                max(entry, 1e-30) ** 0.5 if is_diagonal else entry / matrix[start[column] + column]
            )
        values[row] = (values[row] - _dot(matrix, start[row] + first, values, first, row - first)) / matrix[
            start[row] + row
        ]
    for row in range(len(values) - 1, -1, -1):
        values[row] /= matrix[start[row] + row]
        for column in range(network.first[row], row):
            values[column] -= matrix[start[row] + column] * values[row]
