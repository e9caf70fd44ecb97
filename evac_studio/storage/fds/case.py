"""The .smv file: a case's meshes, obstacles, openings and slices."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from evac_studio.errors import InputError

_REMEDY = "Choose the .smv file that FDS wrote for the case, whole, with its .sf files beside it."
_KEYWORD = re.compile(r"(NMESHES|SURFACE|GRID|TRN[XYZ]|OBST|VENT|SLC[FC])(?:\s+(\S+).*)?")
_LARGEST = 1 << 30


@dataclass(frozen=True)
class Slice:
    """`mesh` counts from 0."""

    path: Path
    mesh: int
    quantity: str
    is_cell_centred: bool


@dataclass
class Case:
    """A mesh is its nodes along x, y and z. `obstacles` and `openings` to the outdoors are x0, x1, y0, y1, z0, z1."""

    path: Path
    meshes: list[list[NDArray[np.float64]]] = field(default_factory=list)
    obstacles: list[list[float]] = field(default_factory=list)
    openings: list[list[float]] = field(default_factory=list)
    slices: list[Slice] = field(default_factory=list)


def read_case(path: Path) -> Case:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read the FDS case {path}: {getattr(error, 'strerror', error)}. {_REMEDY}") from None
    # FDS writes in the encoding of its input file, which only file names are affected by.
    lines = data.decode("utf-8-sig", "surrogateescape").splitlines()
    try:
        case = _parse(path, iter(lines))
    except (ValueError, IndexError, StopIteration):
        raise InputError(f"The FDS case {path} is cut off or damaged. {_REMEDY}") from None
    if not case.meshes:
        raise InputError(f"{path} is no FDS case: it has no mesh. {_REMEDY}")
    return case


def _parse(path: Path, lines: Iterator[str]) -> Case:
    case, surfaces, cells, promised = Case(path), list[str](), list[int](), 0
    for line in lines:
        if not (found := _KEYWORD.fullmatch(line.rstrip())):
            continue
        if (keyword := found[1]) == "NMESHES":
            promised = int(next(lines))
        elif keyword == "SURFACE":
            surfaces.append(next(lines).strip())
        elif keyword == "GRID":
            cells = [int(word) for word in next(lines).split()[:3]]
            case.meshes.append([])
        elif keyword.startswith("TRN"):
            _rows(lines, int(next(lines)))
            nodes = _rows(lines, cells["XYZ".index(keyword[-1])] + 1)
            case.meshes[-1].append(np.array([float(row[1]) for row in nodes]))
        elif keyword == "OBST":
            case.obstacles += [_box(row) for row in _rows(lines, int(next(lines)))]
        elif keyword == "VENT":
            vents = _rows(lines, int(next(lines).split()[0]))
            case.openings += [_box(row) for row in vents if surfaces[int(row[7]) :][:1] == ["OPEN"]]
        else:
            name, quantity = PureWindowsPath(next(lines).strip()).name, next(lines).strip().upper()
            case.slices.append(Slice(path.parent / name, int(found[2] or 1) - 1, quantity, keyword == "SLCC"))
    axes = [nodes for mesh in case.meshes for nodes in mesh]
    is_whole = len(axes) == 3 * max(len(case.meshes), promised) and all(len(nodes) > 1 for nodes in axes)
    is_sound = all(np.isfinite(nodes).all() and (np.diff(nodes) > 0).all() for nodes in axes)
    if not (is_whole and is_sound and all(0 <= each.mesh < len(case.meshes) for each in case.slices)):
        raise ValueError
    return case


def _rows(lines: Iterator[str], count: int) -> list[list[str]]:
    return [next(lines).split() for _ in range(count)]


def _box(row: list[str]) -> list[float]:
    return [float(row[index]) for index in range(6)]
