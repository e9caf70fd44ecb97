"""Running many jobs: the one machinery under studies, reproductions and validation."""

import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from itertools import islice
from typing import Any, Protocol, Self

from evac_studio.errors import InputError
from evac_studio.kernels.threads import usable_cores
from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.running.cluster import ClusterWorkers
from evac_studio.studies.running.jobs import Failure, Job, Value, compile_kernels, kernels_needed, perform
from evac_studio.studies.running.local import LocalWorkers

MAX_WORKERS = 256
MAX_RUNS = 100_000

# A title, how many are done, and how many there are.
Progress = Callable[[str, int, int], None]

_WAKE_EVERY_SECONDS = 0.1
_QUEUED_PER_WORKER = 16


class Cancelled(Exception):
    """The user stopped the runs."""


class Workers(Protocol):
    count: int

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]: ...

    def require_alive(self) -> None: ...

    def close(self) -> None: ...


class Runner:
    """Use it in a `with` block. The workers serve any number of batches, and stop when the block ends.

    There is a worker for each core, unless `workers` or the address of a dask `scheduler` is given. Once
    `cancelled` answers true, the batch raises `Cancelled`. `failures` collects the failed runs of all batches.
    """

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        *,
        progress: Progress = lambda title, done, total: None,
        cancelled: Callable[[], bool] = lambda: False,
        compile_first: bool = True,
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("A cluster has its own workers. Give either a number of workers or a scheduler.")
        if workers is not None and workers not in range(1, MAX_WORKERS + 1):
            raise InputError(f"The number of workers is {workers}. Use 1 to {MAX_WORKERS}.")
        self.failures: list[Failure] = []
        self.progress = progress
        self._cancelled = cancelled
        self._compile_first = compile_first
        self._compiled: set[tuple[Any, ...]] = set()
        # By the identity of their jobs, which are kept with them.
        self._begun_early: dict[int, tuple[Job[Any], Future[Any]]] = {}
        self._local_count = int(workers or usable_cores())
        self._workers: Workers | None = None if scheduler is None else ClusterWorkers(scheduler)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._workers:
            self._workers.close()
            self._workers = None
            self._begun_early.clear()

    def run(self, jobs: Sequence[Job[Value]], title: str = "Runs") -> list[Value | None]:
        """Each job's value, in the order of the jobs; None for a job that failed."""
        values = dict(self.as_finished(jobs, title))
        return [None if isinstance(value := values[index], Failure) else value for index in range(len(jobs))]

    def repeat(
        self, scenario: Scenario, runs: int, measure: Callable[[Scenario], Value], title: str = ""
    ) -> list[Value | None]:
        """The values for the seeds 1 to `runs`."""
        title = title or scenario.name
        return self.run([Job(scenario, seed, measure, title) for seed in range(1, runs + 1)], title)

    def as_finished(
        self, jobs: Sequence[Job[Value]], title: str = "Runs", *, later: Sequence[Job[Any]] = ()
    ) -> Iterator[tuple[int, Value | Failure]]:
        """Each job's index with its value or failure, as soon as it is known.

        `later` are the very jobs of some later batch. Workers that have no more to do in this one begin them.
        """
        if not jobs:
            return
        self._workers = workers = self._workers or LocalWorkers(self._local_count, at_first=len(jobs) + len(later))
        self._compile(workers, jobs)
        self.progress(title, 0, len(jobs))
        for done, (index, future) in enumerate(self._finish(workers, perform, jobs, later), start=1):
            value = _value(jobs[index], future)
            if isinstance(value, Failure):
                self.failures.append(value)
            yield index, value
            self.progress(title, done, len(jobs))

    def announce(self, step: str) -> None:
        """Name a step of unknown length."""
        self.require_wanted()
        self.progress(step, 0, 0)

    def require_wanted(self) -> None:
        if self._cancelled():
            raise Cancelled

    def _compile(self, workers: Workers, jobs: Sequence[Job[Any]]) -> None:
        """On one worker at a time, so that the others find the kernels in the cache."""
        if not self._compile_first or workers.count == 1 or len(jobs) == 1:
            return
        for scenario in {id(job.scenario): job.scenario for job in jobs}.values():
            if (needed := kernels_needed(scenario)) not in self._compiled:
                self._compiled.add(needed)
                self.announce("Preparing the engine")
                list(self._finish(workers, compile_kernels, [scenario]))

    def _finish(
        self, workers: Workers, function: Callable[[Any], Any], arguments: Sequence[Any], later: Sequence[Job[Any]] = ()
    ) -> Iterator[tuple[int, Future[Any]]]:
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        waiting = enumerate(arguments)
        under_way: dict[Future[Any], int] = {}
        while True:
            self.require_wanted()
            for index, argument in islice(waiting, max(0, _QUEUED_PER_WORKER * workers.count - len(under_way))):
                early = self._begun_early.pop(id(argument), None)
                future = early[1] if early else workers.submit(function, argument)
                under_way[future] = index
                future.add_done_callback(finished.put)
            if not under_way:
                return
            self._begin_early(workers, later, busy=len(under_way))
            try:
                future = finished.get(timeout=_WAKE_EVERY_SECONDS)
            except queue.Empty:
                workers.require_alive()
            else:
                workers.require_alive()
                yield under_way.pop(future), future

    def _begin_early(self, workers: Workers, jobs: Sequence[Job[Any]], busy: int) -> None:
        idle = workers.count - busy - sum(not future.done() for _, future in self._begun_early.values())
        for job in islice((each for each in jobs if id(each) not in self._begun_early), max(idle, 0)):
            self._begun_early[id(job)] = job, workers.submit(perform, job)


def require_run_count(runs: int) -> None:
    if isinstance(runs, bool) or not isinstance(runs, int) or not 1 <= runs <= MAX_RUNS:
        raise InputError(f"The number of runs is {runs!r}. Use a whole number from 1 to {MAX_RUNS:,}.")


def _value(job: Job[Value], future: Future[Any]) -> Value | Failure:
    try:
        value: Value | Failure = future.result()
    except Exception as error:
        return Failure.of(job, str(error) or type(error).__name__)
    return value
