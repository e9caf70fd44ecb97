"""Helpers fetch those who need them, prepare them, take them to safety, and go back for the next."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evac_studio.kernels.compiler import Flags, Floats, Indices
from evac_studio.phrases import counted
from evac_studio.scenario.mobility import AIDS
from evac_studio.simulation.crowd.people import EXPECTED, RIDING, TRAPPED, WAITING
from evac_studio.simulation.errands.escorts import Escort
from evac_studio.simulation.errands.guidance import Guidance, Task
from evac_studio.simulation.routing.navigator import Goal

# A helper has arrived this many metres from the patient's edge, beyond their own radius.
_ARMS_LENGTH = 0.7
# A team gives up after this many seconds without a way out, or of waiting for one of them who is cut off.
_NO_WAY, _CUT_OFF = 3.0, 60.0
_MOST_ATTEMPTS = 3
# Those who stand by look for work this often, in seconds.
_INTERVAL = 3.0
_TOO_FEW, _NOWHERE_TO_GO, _GIVEN_UP = 1, 2, 3


@dataclass
class _Team:
    """It fetches the patient, who is `ready_at` some time once all have arrived, and then moves as an `escort`."""

    helpers: Indices
    goal: Goal
    ready_at: float = math.inf
    escort: Escort | None = None
    had_way_at: float = 0.0
    is_riding: bool = False


class Assistance:
    """Only whole teams are sent, so that no two patients each hold half of one."""

    def __init__(
        self, guidance: Guidance, has_other_errand: Callable[[Indices], Flags], has_way: Callable[[Indices], Flags]
    ) -> None:
        self._guidance, world, roster = guidance, guidance.world, guidance.world.roster
        self._has_other_errand, self._has_way = has_other_errand, has_way
        self.patients = roster.members(lambda crowd: crowd.helpers_needed)
        self._helpers = roster.members(lambda crowd: crowd.role == "helper")
        self._needed = roster.values(lambda crowd: crowd.helpers_needed, np.int32)
        self._length = roster.values(lambda crowd: AIDS[crowd.mobility].length, float)
        self._preparation = roster.draw("preparation")
        self._teams: dict[int, _Team] = {}
        self._attempts, self._left_because = np.zeros((2, world.count), dtype=np.int32)
        self._has_reported = np.zeros(world.count, dtype=bool)
        self.fetched_at = np.full(world.count, np.nan)
        self._dispatch_at, self._lying = 0.0, self.patients[:0]
        guidance.take(self.patients, Task.AWAITING_HELP)

    def __bool__(self) -> bool:
        return bool(self.patients.size)

    def steer(self) -> None:
        """Called every tick."""
        world = self._guidance.world
        for patient, team in self._teams.items():
            if team.escort and world.people.state[patient] <= TRAPPED:
                if team.is_riding:
                    team.escort.start_anew()
                team.escort.follow()
            team.is_riding = world.people.state[patient] == RIDING

    def carry(self, velocity: Floats) -> None:
        """Nobody pushes a bed aside."""
        velocity[self._lying] = 0.0
        for patient, team in self._teams.items():
            if team.escort and self._guidance.world.people.state[patient] <= TRAPPED:
                team.escort.carry(velocity)
            elif team.escort:
                velocity[team.helpers] = 0.0

    def review(self) -> None:
        guidance, world = self._guidance, self._guidance.world
        for patient, team in list(self._teams.items()):
            if not self._goes_on(patient, team):
                self._disband(patient)
        self._dispatch()
        resting = self.patients[(guidance.task[self.patients] == Task.AWAITING_HELP) | world.sheltered[self.patients]]
        self._lying = np.array([each for each in resting.tolist() if each not in world.escorts], dtype=np.int32)
        awaiting = guidance.doing(Task.AWAITING_HELP, self.patients)
        guidance.halt(awaiting, WAITING)
        guidance.halt(awaiting[self._left_because[awaiting] > 0], TRAPPED)

    def _goes_on(self, patient: int, team: _Team) -> bool:
        world, state = self._guidance.world, self._guidance.world.people.state
        if state[patient] == RIDING:
            team.had_way_at = world.time
            return True
        if state[patient] > TRAPPED or (state[team.helpers] > TRAPPED).any():
            return False
        if not team.escort:
            return self._fetch(patient, team)
        world.set_going(team.helpers)
        if state[patient] != TRAPPED:
            team.had_way_at = world.time
        elif world.sheltered[patient]:
            return False
        return world.time - team.had_way_at < _NO_WAY and team.escort.waiting_for < _CUT_OFF

    def _fetch(self, patient: int, team: _Team) -> bool:
        """Returns whether all can still get there."""
        guidance, world, helpers = self._guidance, self._guidance.world, team.helpers
        reach = guidance.reach(helpers, team.goal)
        if not reach.found.all():
            return False
        is_there = reach.distance < world.people.radius[patient] + world.people.radius[helpers] + _ARMS_LENGTH
        is_there |= team.ready_at < math.inf
        guidance.lead(helpers, reach.way)
        guidance.halt(helpers[is_there])
        if is_there.all() and team.ready_at == math.inf:
            team.ready_at = world.time + self._preparation[patient]
        if world.time >= team.ready_at - 1e-9 and not math.isnan(world.log.start_time[patient]):
            ways = zip(reach.way.tolist(), helpers.tolist(), strict=True)
            tracks = [np.vstack([world.navigator.path(*each)[0], world.people.position[patient]]) for each in ways]
            team.escort, team.had_way_at = Escort(world, patient, helpers, self._length[patient], tracks), world.time
            world.escorts[patient], world.regroupings = helpers.tolist(), world.regroupings + 1
            self.fetched_at[patient] = np.fmin(self.fetched_at[patient], world.time)
            guidance.hand_back(np.array([patient], dtype=np.int32))
        return True

    def _disband(self, patient: int) -> None:
        guidance, world = self._guidance, self._guidance.world
        guidance.take(self._teams.pop(patient).helpers, Task.STANDING_BY)
        if world.escorts.pop(patient, None):
            world.regroupings += 1
        if world.people.state[patient] <= TRAPPED and not world.sheltered[patient]:
            guidance.take(np.array([patient], dtype=np.int32), Task.AWAITING_HELP)
        self._dispatch_at = 0.0

    def _dispatch(self) -> None:
        """The nearest patient first. Helpers stand by while anybody whom they can reach may yet get a whole team."""
        guidance, world, people = self._guidance, self._guidance.world, self._guidance.world.people
        is_due = world.time >= self._dispatch_at
        newcomers = guidance.doing(Task.NONE, self._helpers)
        newcomers = newcomers[~self._has_reported[newcomers] & ~self._has_other_errand(newcomers)]
        if not (is_due or newcomers.size):
            return
        self._dispatch_at, self._has_reported[newcomers] = world.time + _INTERVAL, True
        guidance.take(newcomers, Task.STANDING_BY)
        free, patients = guidance.doing(Task.STANDING_BY, self._helpers), self._patients_to_fetch()
        goals, distance = self._ways_to(patients, free)
        on_their_way = self._helpers[(people.state[self._helpers] <= TRAPPED) | (people.state[self._helpers] >= RIDING)]
        later = np.count_nonzero((guidance.task[on_their_way] == Task.HELPING) | ~self._has_reported[on_their_way])
        has_hope = np.isfinite(distance).sum(axis=1) + later >= self._needed[patients]
        self._left_because[patients[~has_hope]] = _TOO_FEW
        is_open = self._send_teams(patients, goals, free, distance) & has_hope
        is_wanted = np.isfinite(distance[is_open]).any(axis=0) | (people.state[self.patients] == EXPECTED).any()
        stands_by = guidance.task[free] == Task.STANDING_BY
        guidance.halt(free[stands_by & is_wanted])
        guidance.hand_back(free[stands_by & ~is_wanted])

    def _patients_to_fetch(self) -> Indices:
        """Those without a team who can be taken anywhere. Notes why the others are left."""
        awaiting = self._guidance.doing(Task.AWAITING_HELP, self.patients)
        patients = np.setdiff1d(awaiting, list(self._teams)).astype(np.int32)
        reasons = [~self._has_way(patients), self._attempts[patients] >= _MOST_ATTEMPTS]
        self._left_because[patients] = np.select(reasons, [_NOWHERE_TO_GO, _GIVEN_UP])
        return np.asarray(patients[self._left_because[patients] == 0])

    def _ways_to(self, patients: Indices, free: Indices) -> tuple[list[Goal], Floats]:
        """Each patient's place, and each free helper's distance from it."""
        guidance, people = self._guidance, self._guidance.world.people
        nodes = [
            guidance.node_at(people.surface[each], people.position[each]) for each in patients.tolist() if free.size
        ]
        goals: list[Goal] = [(node,) if node >= 0 else () for node in nodes]
        distance = np.full((len(patients), len(free)), np.inf)
        for row, goal in zip(distance, goals, strict=False):
            reach = guidance.reach(free, goal)
            row[reach.found] = reach.distance[reach.found]
        return goals, distance

    def _send_teams(self, patients: Indices, goals: list[Goal], free: Indices, distance: Floats) -> Flags:
        """Returns which patients are left without one."""
        guidance, is_open = self._guidance, np.ones(len(patients), dtype=bool)
        distance = np.where(np.isnan(guidance.world.log.start_time[free]), np.inf, distance)
        needed = self._needed[patients]
        while free.size and is_open.any():
            ranked = np.sort(np.column_stack([distance, np.full(len(patients), np.inf)]), axis=1)
            last = np.where(is_open, ranked[np.arange(len(patients)), np.minimum(needed - 1, len(free))], np.inf)
            if last.min() == np.inf:
                break
            row = int(last.argmin())
            columns, patient = np.argsort(distance[row], kind="stable")[: needed[row]], int(patients[row])
            self._teams[patient] = team = _Team(free[columns], goals[row])
            guidance.take(team.helpers, Task.HELPING)
            self._attempts[patient] += 1
            self._fetch(patient, team)
            is_open[row], distance[:, columns] = False, np.inf
        return is_open

    def is_pending(self) -> bool:
        return any(team.ready_at < math.inf and not team.escort for team in self._teams.values())

    def warnings(self) -> list[str]:
        roster = self._guidance.world.roster
        left = self.patients[self._left_because[self.patients] > 0]
        found = Counter(zip(roster.crowd[left].tolist(), self._left_because[left].tolist(), strict=True))
        reasons = {
            _TOO_FEW: "too few helpers could get to them. Add helpers, or open a way for them there and back",
            _NOWHERE_TO_GO: "there was nowhere to take them. Add a ramp, a large enough lift, or a refuge with room",
            _GIVEN_UP: f"{_MOST_ATTEMPTS} teams in turn were cut off or lost their way. Look for fire, smoke or a shut "
            "door on the way to them and back",
        }
        is_bed = roster.values(lambda crowd: crowd.mobility == "bed", bool)
        caveat = (
            f"Beds were moved as discs of their width. Check that their length of {AIDS['bed'].length:g} m gets round "
            "each corner on their way."
        )
        return [caveat] * bool(np.isfinite(self.fetched_at[is_bed]).any()) + [
            f"{counted(count, 'person', 'people')} of crowd '{roster.crowds[crowd].id}' had to be left, since "
            f"{reasons[reason]}."
            for (crowd, reason), count in sorted(found.items())
        ]
