"""The slices of a case that say something about tenability, and their values in our units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.errors import InputError
from evac_studio.phrases import all_of, first_of
from evac_studio.storage.fds.case import Case, Slice
from evac_studio.storage.fds.slice_file import SliceFile

Values = NDArray[np.float64]

QUANTITIES = ("temperature", "extinction", "co", "co2", "o2")
TITLES = ("temperature", "smoke density", "CO", "CO₂", "O₂")
# FDS's own, unless the case sets another, which its results do not say.
_VISIBILITY_FACTOR = 3.0


def _in_gas(values: Values) -> Values:
    """Inside an obstacle FDS writes a zero, which for these quantities would be deadly."""
    return np.where(values > 0, values, np.nan)


# By how a name ends, the best first: what it gives, and how.
_KINDS: tuple[tuple[str, str, Callable[[Values], Values]], ...] = (
    ("TEMPERATURE", "temperature", lambda values: values),
    ("EXTINCTION COEFFICIENT", "extinction", lambda values: values),
    ("OPTICAL DENSITY", "extinction", lambda values: 2.303 * values),
    ("VISIBILITY", "extinction", lambda values: _VISIBILITY_FACTOR / _in_gas(values)),
    ("CARBON MONOXIDE VOLUME FRACTION", "co", lambda values: 1e6 * values),
    ("CARBON DIOXIDE VOLUME FRACTION", "co2", lambda values: 100 * values),
    ("OXYGEN VOLUME FRACTION", "o2", lambda values: 100 * _in_gas(values)),
)


class Usable(NamedTuple):
    """A level or solid slice. `nodes` are those of its mesh."""

    slice: Slice
    file: SliceFile
    nodes: list[Values]
    quantity: str
    convert: Callable[[Values], Values]


def usable_slices(case: Case) -> list[Usable]:
    """The best first. Raises `InputError` if there is none, or if the file of one cannot be read."""
    found = []
    for ending, quantity, convert in _KINDS:
        for each in sorted(
            (each for each in case.slices if each.quantity.endswith(ending)), key=lambda each: each.mesh
        ):
            file, nodes = SliceFile(each.path), case.meshes[each.mesh]
            if (file.high >= [len(axis) for axis in nodes]).any():
                raise InputError(
                    f"The FDS slice {each.path} does not fit the meshes of {case.path}. Use one case's files."
                )
            if file.shape[:2].min() > 1:
                found.append(Usable(each, file, nodes, quantity, convert))
    if not found:
        names = first_of(sorted({each.quantity for each in case.slices}), 8)
        has = f"Its slices are upright, or of other quantities: {all_of(names)}" if names else "It has no slices"
        raise InputError(
            f"The FDS case {case.path} has no usable slice. {has}. Add a level slice (PBZ) at head height on each "
            "storey, of EXTINCTION COEFFICIENT or VISIBILITY, TEMPERATURE, and the gases' VOLUME FRACTION."
        )
    return found
