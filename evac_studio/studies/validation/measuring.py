"""What is measured in a validation run. Areas and lines are in the scenario's coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.results.measures import density, inside, mean_flow
from evac_studio.scenario.files import parse, to_data
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import TICKS_PER_SECOND, Frame, RunRecord, State
from evac_studio.studies.running.jobs import simulating
from evac_studio.studies.sketches import Outline, mirrored, moved
from evac_studio.studies.validation.case import Figures

if TYPE_CHECKING:
    from evac_studio.simulation.engine import Simulation

# Flows leave out the first and the last tenth of the people, as the measured ones do.
_UNSTEADY_SHARE = 0.1
# People in a queue walk at less than this share of their free speed.
_QUEUEING = 0.4


def frames(simulation: Simulation, interval: float = 1.0) -> Iterator[Frame]:
    """Run to the end, yielding the start and then a frame each `interval`."""
    yield simulation.frame()
    while not simulation.finished:
        simulation.advance()
        if simulation.ticks % round(interval * TICKS_PER_SECOND) == 0:
            yield simulation.frame()


def places(simulation: Simulation, frame: Frame) -> NDArray[np.float64]:
    """x and y in the scenario's coordinates; NaN for those who are gone."""
    return np.where(
        (frame.state <= State.TRAPPED)[:, None], frame.position[:, :2] + simulation.stage.layout.origin, np.nan
    )


def counts(scenario: Scenario) -> Figures:
    """The evacuation `time`, and for each line its `count`, `flow`, and `first` and `last` crossing."""
    with simulating(scenario) as simulation:
        return line_figures(simulation, simulation.run())


def counts_anywhere(scenario: Scenario) -> Figures:
    """The `counts` of a plan that its seed has turned, shifted and perhaps mirrored."""
    generator, data = np.random.default_rng(scenario.run.seed), to_data(scenario)
    placing, is_mirrored = generator.uniform(0, (360, 1, 1)).tolist(), generator.random() < 0.5
    drawn = {key: moved(mirrored(data[key]) if is_mirrored else data[key], *placing) for key in ("floors", "stairs")}
    return counts(parse(data | drawn))


def line_figures(simulation: Simulation, record: RunRecord) -> Figures:
    everybody_left = record.outcomes["evacuated"] == len(record.outcome)
    figures: Figures = {"time": record.evacuation_time if everybody_left else None}
    for index, line in enumerate(simulation.stage.lines):
        times = record.crossings.time[record.crossings.line == index]
        figures[f"{line.id} count"] = len(times)
        if len(times) and everybody_left:
            figures[f"{line.id} first"], figures[f"{line.id} last"] = times[0], times[-1]
            figures[f"{line.id} flow"] = mean_flow(times, _UNSTEADY_SHARE)
    return figures


def first_person(scenario: Scenario) -> Figures:
    """For each exit, 1 if the first person left by it, and else 0. Nothing if they did not leave."""
    with simulating(scenario) as simulation:
        taken = simulation.run().exit[0]
        return {line.id: float(index == taken) for index, line in enumerate(simulation.stage.lines) if taken >= 0}


def passage_time(scenario: Scenario) -> Figures:
    """The `time` from the counter `start` to the counter `end`."""
    figures = counts(scenario)
    start, end = figures.get("start first"), figures.get("end first")
    return {"time": None if start is None or end is None else end - start}


def corridor_speed(scenario: Scenario, areas: Sequence[Outline], start: float) -> Figures:
    """The mean `speed` toward the exit along x, `density` and specific `flow` in some areas, from `start` on."""
    region = shapely.union_all([shapely.Polygon(area) for area in areas])
    shapely.prepare(region)
    speeds, densities = [], []
    with simulating(scenario) as simulation:
        eastward = [line.id != "west" for line in simulation.stage.lines]
        earlier = None
        for frame in frames(simulation):
            now = places(simulation, frame)
            if frame.time > start and earlier is not None:
                counted = inside((now + earlier) / 2, region)
                sense = np.where(np.take(eastward, frame.traits["exit"][counted]), 1, -1)
                speeds.append((now - earlier)[counted, 0] * sense)
                densities.append(density(now, region))
            earlier = now
    if not (walked := np.concatenate([np.empty(0), *speeds])).size:
        return {}
    speed, crowding = float(walked.mean()), float(np.mean(densities))
    return {"speed": speed, "density": crowding, "flow": speed * crowding}


def queues(scenario: Scenario, areas: Mapping[str, Outline], least: int) -> Figures:
    """For each area, the seconds with `least` people or more held below 40 % of their speed; and the `counts`."""
    figures: dict[str, float] = dict.fromkeys(areas, 0.0)
    with simulating(scenario) as simulation:
        earlier = None
        for frame in frames(simulation):
            now = places(simulation, frame)
            if earlier is not None:
                slow = np.linalg.norm(now - earlier, axis=1) < _QUEUEING * simulation.stage.free_speed
                for name, area in areas.items():
                    figures[name] += int((slow & inside(now, shapely.Polygon(area))).sum() >= least)
            earlier = now
        return {**figures, **line_figures(simulation, simulation.record())}


def starts(scenario: Scenario) -> Figures:
    """How long after their delay people have walked their first metre: the `earliest` and the `latest`."""
    with simulating(scenario) as simulation:
        delays = simulation.world.log.delay
        under_way, home = np.full(len(delays), np.nan), None
        for frame in frames(simulation, 0.1):
            home = frame.position if home is None else home
            away = (np.linalg.norm(frame.position - home, axis=1) > 1.0) | (frame.state == State.EVACUATED)
            under_way[away & np.isnan(under_way)] = frame.time
        under_way = np.fmin(under_way, simulation.record().end_time)
    return {"earliest": float((under_way - delays).min()), "latest": float((under_way - delays).max())}


def trespasses(scenario: Scenario) -> Figures:
    """The steps of 0.1 s that pass through a wall of the first floor, and the `counts`."""
    with simulating(scenario) as simulation:
        room = simulation.stage.layout.floors[0].walkable.buffer(0.01)
        track = np.array([frame.position[:, :2] for frame in frames(simulation, 0.1)])
        steps = shapely.linestrings(np.stack([track[:-1], track[1:]], axis=2).reshape(-1, 2, 2))
        through_walls = int((~shapely.covers(room, steps) & (shapely.length(steps) > 0)).sum())
        return {"through walls": through_walls, **line_figures(simulation, simulation.record())}


def walked_speeds(scenario: Scenario, length: float, low: float, high: float) -> Figures:
    """Speeds between the counters `start` and `end`: their `mean`, and their Kolmogorov `distance` from uniform."""
    with simulating(scenario) as simulation:
        crossings, lines = simulation.run().crossings, simulation.world.terrain.line_index
        times = np.full((len(lines), len(simulation.stage.crowd)), np.nan)
    times[crossings.line, crossings.person] = crossings.time
    speeds = np.sort(length / (times[lines["end"]] - times[lines["start"]]))
    expected, ranks = ((speeds - low) / (high - low)).clip(0, 1), np.arange(len(speeds)) / len(speeds)
    distance = np.maximum(expected - ranks, ranks + 1 / len(speeds) - expected).max()
    return {"mean": float(speeds.mean()), "distance": float(distance)}


def arrival_spread(scenario: Scenario, crowd: int) -> Figures:
    """The seconds between the first and the last of a crowd to leave."""
    with simulating(scenario) as simulation:
        return {"spread": float(np.ptp(simulation.run().end_time[simulation.stage.crowd == crowd]))}
