"""Runs in the test's own process, which spares each test the start of a worker."""

from evac_studio.studies.running.jobs import perform
from evac_studio.studies.running.runner import Cancelled, Runner


class InProcess(Runner):
    """`perform` may be replaced by a made-up building. After `most` runs it is cancelled."""

    def __init__(self, most=None, perform=perform):
        super().__init__(1)
        self.done, self._most, self._perform = [], most, perform

    def as_finished(self, jobs, title="", *, later=()):
        for index, job in enumerate(jobs):
            if len(self.done) == self._most:
                raise Cancelled
            self.done.append(job)
            yield index, self._perform(job)
