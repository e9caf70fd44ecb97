import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest

from evac_studio.errors import InputError
from evac_studio.kernels import cache
from evac_studio.scenario.files import load
from evac_studio.simulation.engine import Simulation
from evac_studio.studies.running import jobs
from evac_studio.studies.running.jobs import Job, run_to_end, simulating
from evac_studio.studies.running.runner import Cancelled, Runner
from tests.plans import random_building, scenario


@pytest.fixture(scope="module")
def office():
    return load("office")


@pytest.fixture(scope="module")
def runner():
    with Runner(2, compile_first=False) as shared:
        yield shared


def test_values_come_in_the_order_of_the_jobs(runner, office):
    def measure(scenario):
        print("this must not disturb the answer")
        time.sleep(0.3 if scenario.run.seed == 1 else 0)
        return 10 * scenario.run.seed

    assert runner.repeat(office, 40, measure) == list(range(10, 410, 10))


def test_progress_counts_up_to_the_total(runner, office, monkeypatch):
    seen = []
    monkeypatch.setattr(runner, "progress", lambda *told: seen.append(told))
    runner.repeat(office, 3, lambda scenario: 0, "Trial")
    assert seen == [("Trial", done, 3) for done in range(4)]


def test_a_failed_run_is_kept_apart_and_loses_no_other(runner, office):
    assert runner.repeat(office, 3, lambda scenario: 6 // (scenario.run.seed - 2), "Trial") == [-6, None, 6]
    failure = runner.failures[-1]
    assert str(failure).startswith("Trial, seed 2: ZeroDivisionError")
    assert "Traceback" in failure.details


def test_a_value_that_cannot_be_sent_back_fails_only_its_run(runner, office):
    assert runner.repeat(office, 2, lambda scenario: threading.Lock() if scenario.run.seed == 1 else 5) == [None, 5]


def test_the_job_of_a_killed_worker_is_run_again(runner, office, tmp_path):
    def die_once(scenario):
        if scenario.run.seed == 2 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGTERM)
        return scenario.run.seed

    assert runner.repeat(office, 4, die_once) == [1, 2, 3, 4]
    assert (tmp_path / "died").exists()


def test_a_job_that_always_kills_its_worker_fails_alone(runner, office):
    assert runner.repeat(office, 3, lambda scenario: os._exit(9) if scenario.run.seed == 2 else 1) == [1, None, 1]
    assert "ended abruptly" in runner.failures[-1].message


def test_cancelling_stops_a_run_that_is_under_way(office, tmp_path):
    started = tmp_path / "started"

    def never_end(scenario):
        (tmp_path / "pid").write_text(str(os.getpid()))
        started.touch()
        time.sleep(3600)

    with pytest.raises(Cancelled), Runner(1, cancelled=started.exists) as runner:
        runner.run([Job(office, 1, never_end)])
    assert not psutil.pid_exists(int((tmp_path / "pid").read_text()))


def test_a_plain_script_works_and_its_workers_end_when_it_is_killed(tmp_path):
    script = tmp_path / "no main guard.py"
    script.write_text(
        "import time\n"
        "from evac_studio.scenario.files import load\n"
        "from evac_studio.studies.running.runner import Runner\n"
        "def measure(scenario):\n"
        "    print('running', flush=True)\n"
        "    time.sleep(3600)\n"
        "Runner(1).repeat(load('office'), 1, measure)\n"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    with subprocess.Popen([sys.executable, script], stderr=subprocess.PIPE, env=environment, text=True) as process:
        said = process.stderr.readline()
        process.kill()
        # The worker shares this pipe, so its end is the worker's end.
        assert said + process.communicate(timeout=60)[1] == "running\n"


@pytest.mark.parametrize(("workers", "scheduler"), [(0, None), (1.5, None), (10_000, None), (2, "")])
def test_impossible_workers_are_refused(workers, scheduler):
    with pytest.raises(InputError, match="workers"):
        Runner(workers, scheduler)


def test_a_worker_waits_for_jobs_elsewhere_than_on_standard_input(runner, office):
    """On Windows a library that loads in mid-job would wait for that read."""
    assert runner.repeat(office, 1, lambda _: os.read(0, 1)) == [b""]


def test_a_worker_with_nothing_to_do_begins_a_later_job_which_is_then_not_run_again(runner, office, tmp_path):
    def wait_for_the_later_one(scenario):
        deadline = time.monotonic() + 60
        while not any(tmp_path.iterdir()) and time.monotonic() < deadline:
            time.sleep(0.01)
        return any(tmp_path.iterdir())

    later = Job(office, 2, lambda scenario: (tmp_path / "once").touch(exist_ok=False) or "done")
    assert list(runner.as_finished([Job(office, 1, wait_for_the_later_one)], later=[later])) == [(0, True)]
    assert runner.run([later]) == ["done"]


def test_the_kernels_are_prepared_once_for_each_cache_and_set_of_models(office, tmp_path, monkeypatch):
    prepared = []
    # The engine is loaded first, so that its kernels keep their own folder.
    import_module("evac_studio.simulation.engine")
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(jobs, "simulating", lambda each: prepared.append(each) or nullcontext(Mock()))
    without_smoke = office.changed(model=office.model.changed(smoke=None))
    for plan in (office, office.with_seed(2), without_smoke):
        jobs.compile_kernels(plan)
    assert prepared == [office, without_smoke]


def test_a_seed_gives_the_same_run_after_another_of_its_plan():
    floors, stairs = random_building(1, fire=True)
    plan = scenario(*floors, stairs=stairs, seed=3)
    run_to_end(plan.with_seed(2))
    with simulating(plan) as again:
        assert again.stage.layout.scenario == plan
        alone = Simulation(plan)
        assert again.run().end_time.tobytes() == alone.run().end_time.tobytes()
        assert again.frame().ignition_times.tolist() == alone.frame().ignition_times.tolist() != []
