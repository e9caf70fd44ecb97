"""Writes results as FDS does."""

import struct

import numpy as np


def _record(data):
    return struct.pack("<i", len(data)) + data + struct.pack("<i", len(data))


def mesh(west, south, east, north, bottom=0.0, top=3.0, size=0.5):
    spans = ((west, east), (south, north), (bottom, top))
    return [np.linspace(low, high, round((high - low) / size) + 1) for low, high in spans]


def write_case(folder, meshes, slices, times, *, cell_centred=False, obstacles=()):
    """A slice is a quantity, its height, and its value as a function of x, y and time. Each is cut in every mesh."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["NMESHES", str(len(meshes))]
    for nodes in meshes:
        lines += ["GRID  mesh", " ".join(str(len(axis) - 1) for axis in nodes)]
        for name, axis in zip("XYZ", nodes, strict=True):
            lines += [f"TRN{name}", "0", *(f"{index} {value:.5f}" for index, value in enumerate(axis))]
        lines += [
            "OBST",
            str(len(obstacles)),
            *(" ".join(map(str, each)) for each in obstacles),
            *["0"] * len(obstacles),
        ]
    for number, (xs, ys, zs) in enumerate(meshes, 1):
        for index, (quantity, height, value) in enumerate(slices):
            level, name = int(np.abs(zs - height).argmin()), f"case_{number}_{index}.sf"
            bounds = (0, len(xs) - 1, 0, len(ys) - 1, level, level)
            keyword = "SLCC" if cell_centred else "SLCF"
            lines += [
                f"{keyword} {number} # STRUCTURED & {' '.join(map(str, bounds))}",
                f" {name}",
                f" {quantity}",
                " q",
                " u",
            ]
            x, y = np.meshgrid(*(axis - cell_centred * (axis[1] - axis[0]) / 2 for axis in (xs, ys)))
            with (folder / name).open("wb") as file:
                file.write(3 * _record(quantity[:30].ljust(30).encode()) + _record(struct.pack("<6i", *bounds)))
                for time in times:
                    values = np.broadcast_to(value(x, y, time), x.shape).astype("<f4")
                    file.write(_record(struct.pack("<f", time)) + _record(values.tobytes()))
    (folder / "case.smv").write_text("\n".join(lines) + "\n")
    return folder / "case.smv"
