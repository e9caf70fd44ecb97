"""Smoke: the zone model beside CFAST, its speed, and the memory that a large FDS result takes.

    python -m tests.benchmarks.smoke [agreement] [speed] [large] [school] [fds]

`agreement` and `speed` need CFAST: name the program in the variable CFAST, or put `cfast` on the path.
"""

import csv
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import evac_studio
from evac_studio.scenario.overrides import with_values
from evac_studio.simulation.engine import Simulation
from tests.plans import box, floor, scenario
from tests.simulation.smoke.fds_cases import mesh, write_case
from tests.simulation.smoke.fires import Burnt, burner, unpeopled

SECONDS, CORRIDOR, DOOR_HEIGHT, DIAMETER = 600, 2.2, 2.1, 1.0


class Wing(NamedTuple):
    """Rooms along both sides of a corridor with an exit at each end. The first room burns."""

    bays: int
    width: float = 5.0
    depth: float = 6.0
    height: float = 2.8
    door: float = 0.9
    peak: float = 800.0

    def rooms(self):
        """The name and the south-west corner of each."""
        sides = (("s", -self.depth), ("n", CORRIDOR))
        return [(f"{side}{bay}", bay * self.width, y) for bay in range(self.bays) for side, y in sides]

    def curve(self):
        return [[time, min(1055 * (time / 150) ** 2, self.peak)] for time in range(0, SECONDS + 1, 15)]


def as_scenario(wing):
    length, rooms, half = wing.bays * wing.width, wing.rooms(), wing.width / 2
    walls = [[[0, y], [length, y]] for y in (0, CORRIDOR)] + [[[x, y], [x, y + wing.depth]] for _, x, y in rooms if x]
    doors = {f"to-{name}": [[x + half + side * wing.door / 2, max(y, 0)] for side in (-1, 1)] for name, x, y in rooms}
    places = {name: [x + 1, y + 1] for name, x, y in rooms} | {"corridor": [length / 2 + 0.1, 1]}
    storey = floor(
        box(0, -wing.depth, length, CORRIDOR + wing.depth),
        height=wing.height,
        walls=[{"points": points, "thickness": 0} for points in walls],
        doors=doors,
        exits={f"exit-{x:g}": [[x, 0.5], [x, 1.7]] for x in (0, length)},
        fires=[burner(half, -wing.depth / 2, heat_release=wing.curve(), diameter=DIAMETER)],
        sensors=[{"id": name, "position": place} for name, place in places.items()],
    )
    return unpeopled(storey, seconds=SECONDS)


def as_cfast(wing):
    """The corridor is one compartment, as CFAST's users draw it."""

    def compartment(name, x, y, width, depth):
        lining = " ".join(f"{part}_MATL_ID='G' {part}_THICKNESS=0.016" for part in ("CEILING", "WALL", "FLOOR"))
        size = f"WIDTH={width} DEPTH={depth} HEIGHT={wing.height}"
        return f"&COMP ID='{name}' {size} ORIGIN={x},{y + wing.depth},0 {lining} /"

    def vent(name, first, second, width, face):
        size = f"BOTTOM=0 HEIGHT={DOOR_HEIGHT} WIDTH={width} FACE='{face}' OFFSET=0.5"
        return f"&VENT TYPE='WALL' ID='{name}' COMP_IDS='{first}','{second}' {size} /"

    labels = "'TIME','HRR','HEIGHT','AREA','CO_YIELD','SOOT_YIELD','HCN_YIELD','TRACE_YIELD'"
    return [
        "&HEAD VERSION=7700 TITLE='wing' /",
        f"&TIME SIMULATION={SECONDS} PRINT=0 SMOKEVIEW=0 SPREADSHEET=10 /",
        "&INIT INTERIOR_TEMPERATURE=20 EXTERIOR_TEMPERATURE=20 /",
        "&MATL ID='G' MATERIAL='gypsum' CONDUCTIVITY=0.16 DENSITY=790",
        "  SPECIFIC_HEAT=0.9 THICKNESS=0.016 EMISSIVITY=0.9 /",
        compartment("corridor", 0, 0, wing.bays * wing.width, CORRIDOR),
        *(compartment(name, x, y, wing.width, wing.depth) for name, x, y in wing.rooms()),
        *(vent(f"to-{name}", name, "corridor", wing.door, "REAR" if y < 0 else "FRONT") for name, _, y in wing.rooms()),
        *(vent(face, "corridor", "OUTSIDE", 1.2, face) for face in ("LEFT", "RIGHT")),
        f"&FIRE ID='fire' COMP_ID='s0' FIRE_ID='fuel' LOCATION={wing.width / 2},{wing.depth / 2} /",
        "&CHEM ID='fuel' CARBON=6 HYDROGEN=10 OXYGEN=3 HEAT_OF_COMBUSTION=20000 RADIATIVE_FRACTION=0.35 /",
        f"&TABL ID='fuel' LABELS={labels} /",
        *(f"&TABL ID='fuel' DATA={at},{kw},0,{np.pi / 4 * DIAMETER**2},0.04,0.07,0,0 /" for at, kw in wing.curve()),
        "&TAIL /",
    ]


def run_cfast(wing):
    """Its seconds, and its columns by name."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "wing.in").write_text("\n".join(as_cfast(wing)) + "\n")
        started = time.perf_counter()
        subprocess.run([os.environ.get("CFAST", "cfast"), "wing.in"], cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        names, _, _, _, *rows = csv.reader(Path(folder, "wing_compartments.csv").read_text().splitlines())
    return seconds, dict(zip(map(str.strip, names), np.array(rows, dtype=float).T, strict=True))


def agreement():
    shares = {place: [] for place in ("fire room", "corridor", "furthest room")}
    for seed in range(10):
        generator = np.random.default_rng(seed)
        sizes = generator.uniform((3.5, 4, 2.5, 0.8, 300), (7, 8, 3.6, 1.4, 1500)).round(2).tolist()
        wing = Wing(int(generator.integers(2, 7)), *sizes)
        ours, (_, theirs) = Burnt(as_scenario(wing)), run_cfast(wing)
        for place, sensor, number in zip(
            shares, ("s0", "corridor", wing.rooms()[-1][0]), (2, 1, 1 + 2 * wing.bays), strict=True
        ):
            hot, interface = (ours.series(sensor, key)[::10] for key in ("upper_temperature", "interface_height"))
            their_hot, their_interface = theirs[f"ULT_{number}"], theirs[f"HGT_{number}"]
            at_head = [10 * np.argmax(np.append(each < 2, True)) for each in (interface, their_interface)]
            depths = wing.height - interface[-1], wing.height - their_interface[-1]
            shares[place].append([(hot[-1] - 20) / (their_hot[-1] - 20), np.divide(*depths), np.divide(*at_head)])
    print("Ours over CFAST's in ten buildings: the geometric mean, and the range")
    for place, rows in shares.items():
        figures = (
            f"{np.exp(np.log(each).mean()):.2f} ({min(each):.2f} to {max(each):.2f})" for each in np.transpose(rows)
        )
        print("  {}: temperature rise {}, depth {}, time to come down to 2 m {}".format(place, *figures))


def timed(plan, clock=time.perf_counter):
    """The seconds to prepare a run, and to run it."""
    started = clock()
    simulation = Simulation(plan)
    prepared = clock()
    simulation.run()
    return prepared - started, clock() - prepared


def speed():
    timed(as_scenario(Wing(2)))
    ours, (theirs, _) = timed(as_scenario(Wing(25))), run_cfast(Wing(25))
    print(
        f"50 rooms: {sum(ours):.1f} s with preparing, CFAST {theirs:.1f} s: {theirs / sum(ours):.1f} times (target: 10)"
    )


def large():
    timed(as_scenario(Wing(2)))
    preparing, running = timed(as_scenario(Wing(250, peak=3000)))
    print(f"500 rooms: prepared in {preparing:.1f} s, {SECONDS / running:.1f} times real time (target: 1)")


def school():
    smoky = evac_studio.load("school")
    clear = with_values(smoky, [("model.smoke", None)])
    seconds = np.array([[sum(timed(plan, time.process_time)) for plan in (clear, smoky)] for _ in range(4)])[1:].min(
        axis=0
    )
    print(
        f"school: {seconds[0]:.1f} s, with smoke {seconds[1]:.1f} s: {seconds[1] / seconds[0] - 1:+.0%} (target: +50 %)"
    )


def fds():
    quantities = ("SOOT EXTINCTION COEFFICIENT", "TEMPERATURE", "CARBON MONOXIDE VOLUME FRACTION")
    with tempfile.TemporaryDirectory() as folder:
        slices = [(each, 2, lambda x, y, time: 1e-6 * x) for each in quantities]
        case = write_case(Path(folder), [mesh(0, 0, 60, 48, size=0.1)], slices, range(SECONDS + 1))
        size = sum(path.stat().st_size for path in case.parent.iterdir())
        hall = floor(
            box(0, 0, 60, 48), exits={"out": [[0, 20], [0, 23]]}, crowds=[{"polygon": box(0, 0, 60, 48), "count": 500}]
        )
        seconds = sum(timed(scenario(hall, smoke={"type": "fds", "path": str(case)})))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{size / 1e9:.1f} GB of slices: {seconds:.0f} s, peak memory {peak:.0f} MiB (target: under 1,024)")


if __name__ == "__main__":
    for part in (fds, school, large, speed, agreement):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
