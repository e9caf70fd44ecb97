"""Our engine beside JuPedSim 1.4.2, with the same plans, people and exits. Needs the extra `benchmark`.

python -m tests.benchmarks.against_jupedsim [SCENARIO]

SCENARIO, of one floor, replaces the plan of many rooms. Ours is timed from the scenario to the statistics; JuPedSim
only while it steps. A machine's speed drifts, so our whole run is repeated at even intervals during theirs.
"""

import sys
import time

import jupedsim
import numpy as np
import shapely

import evac_studio
from evac_studio.simulation.engine import Simulation
from tests.benchmarks.halls import hall, many_rooms

HALL_SECONDS, STEP, REPEATS = 20, 0.01, 8


def ours(plan):
    start = time.perf_counter()
    result = evac_studio.simulate(plan, record=False)
    return time.perf_counter() - start, result.record.simulated_time


def theirs(plan, social_force):
    world = Simulation(plan).world
    people, lines = world.people, world.terrain.lines[: world.terrain.exit_count]
    room = max(world.terrain.layout.floors[0].walkable.geoms, key=lambda part: part.area)
    model = jupedsim.SocialForceModel() if social_force else jupedsim.CollisionFreeSpeedModel()
    simulation = jupedsim.Simulation(model=model, geometry=room, dt=STEP)
    doormats = [(shapely.LineString(line.ends).buffer(0.4, cap_style="flat") & room).convex_hull for line in lines]
    stages = [simulation.add_exit_stage(doormat) for doormat in doormats]
    journeys = [simulation.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
    agent = (
        jupedsim.SocialForceModelAgentParameters if social_force else jupedsim.CollisionFreeSpeedModelAgentParameters
    )
    for person in np.flatnonzero(people.exit >= 0):
        way = {"journey_id": journeys[people.exit[person]], "stage_id": stages[people.exit[person]]}
        body = {"radius": people.radius[person] - 0.005, "desired_speed": people.free_speed[person]}
        simulation.add_agent(agent(position=tuple(people.position[person]), **way, **body))
    return simulation


def step_until(simulation, end):
    """The seconds that it takes."""
    start = time.perf_counter()
    while simulation.agent_count() and simulation.elapsed_time() < end - STEP / 2:
        simulation.iterate()
    return time.perf_counter() - start


def side_by_side(plan, social_force):
    """The mean seconds of our runs and what they simulate; the same of theirs, and how many it has left inside."""
    simulated = ours(plan)[1]
    simulation, seconds, their_seconds = theirs(plan, social_force), [], 0.0
    try:
        for end in [*np.linspace(0, simulated, REPEATS + 1)[1:-1], plan.run.max_time]:
            seconds.append(ours(plan)[0])
            their_seconds += step_until(simulation, end)
    except RuntimeError as error:
        print(f"  JuPedSim stopped at {simulation.elapsed_time():.1f} s: {error}")
    return np.mean(seconds), simulated, their_seconds, simulation.elapsed_time(), simulation.agent_count()


def main(source=None):
    for people in (1_000, 10_000):
        plan = hall(people, "social_force", max_time=HALL_SECONDS, time_step=STEP)
        seconds, simulated, their_seconds, their_simulated, _ = side_by_side(plan, social_force=True)
        rate, their_rate = simulated / STEP / seconds, their_simulated / STEP / their_seconds
        print(
            f"social force, {people:,} people: {rate:,.0f} steps/s against {their_rate:,.1f}: "
            f"{rate / their_rate:.1f} times",
            flush=True,
        )
    plan = evac_studio.load(source) if source else many_rooms(1000)
    seconds, simulated, their_seconds, their_simulated, left = side_by_side(plan, social_force=False)
    print(
        f"default models, many rooms: {seconds:.2f} s for {simulated:.0f} simulated against {their_seconds:.1f} s for "
        f"{their_simulated:.0f}, with {left} left inside: {their_seconds / seconds:.1f} times"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
