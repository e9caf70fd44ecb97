import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import evac_studio
from evac_studio.kernels import cache
from evac_studio.kernels.compiler import kernel
from evac_studio.kernels.draws import normal_pair, uniform
from evac_studio.kernels.heap import entry, item_of, pop, push
from evac_studio.kernels.threads import Threads


@kernel
def heap_sort(values, heap, order):
    size = 0
    for item, value in enumerate(values):
        size = push(heap, size, entry(value, item))
    for place in range(len(values)):
        least, size = pop(heap, size)
        order[place] = item_of(least)


@kernel
def fill_draws(key, draws):
    for item in range(draws.shape[0]):
        draws[item, 0], draws[item, 1] = uniform(key, item, 0), uniform(key, item, 1)
        draws[item, 2], draws[item, 3] = normal_pair(key, item, 1)


@pytest.mark.parametrize("count", [1, 2, 3, 8, 1000])
def test_the_heap_sorts(count):
    values = np.random.default_rng(count).integers(0, 50, count).astype(np.float32) / 7
    order = np.empty(count, np.int64)
    heap_sort(values, np.empty(count + 1, np.int64), order)
    assert order.tolist() == np.argsort(values, kind="stable").tolist()


def test_draws_are_independent_and_well_distributed():
    draws = np.empty((20_000, 4))
    fill_draws(12345, draws)
    assert min(stats.kstest(draws[:, n], kind).pvalue for n, kind in enumerate(["uniform"] * 2 + ["norm"] * 2)) > 0.01
    assert np.abs(np.corrcoef(np.column_stack([draws, np.roll(draws[:, 0], 1)]).T) - np.eye(5)).max() < 0.03


def test_the_cache_key_follows_the_files_that_a_kernel_imports(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    (tmp_path / "space").mkdir()
    files = {
        "top": "from evac_studio.space.middle import (\n    helper,\n)\n",
        "middle": "from evac_studio.space import bottom\n",
        "bottom": "",
        "unrelated": "",
    }

    def key_after_changing(name):
        for each, source in files.items():
            (tmp_path / "space" / f"{each}.py").write_text(source + "# changed\n" * (each == name))
        cache._read.cache_clear()
        return cache.source_key.__wrapped__(tmp_path / "space" / "top.py")

    assert key_after_changing(None) == key_after_changing("unrelated") != key_after_changing("bottom")


@pytest.mark.parametrize("movement", ["headway", "social_force"])
def test_the_engine_also_runs_as_plain_python(movement):
    """Without the compiler every index is checked, so this finds reads outside an array."""
    program = f"""
from tests.plans import *
crowd = {{"positions": [[1, 0.7], [1, 1.2], [0.4, 1]], "speed": 2}}
upper = floor(box(0, 0, 5, 2), id="upper", elevation=1, crowds=[crowd])
lower = floor(box(0, 0, 5, 2), id="lower", exits={{"out": [[5, 0], [5, 1]]}}, fires=[{{"position": [0.2, 0.2]}}])
flight = stair("stair", "upper", [[2, 0.3], [2, 1.7]], "lower", [[3.5, 0.3], [3.5, 1.7]])
print(run(scenario(upper, lower, stairs=[flight], movement="{movement}")).outcomes)
"""
    root = Path(evac_studio.__file__).parent.parent
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", program], cwd=root, env=environment, capture_output=True, text=True)
    assert done.stdout.strip() == "{'evacuated': 3}", done.stderr


def test_threads_cover_every_item_once_pass_errors_on_and_stop():
    before, threads = set(threading.enumerate()), Threads(3)
    assert [item for part in threads.run(range, 10_000) for item in part] == list(range(10_000))
    with pytest.raises(ZeroDivisionError):
        threads.run(lambda first, last: 1 / (10_000 - last), 10_000)
    assert sum(threads.run(lambda first, last: last - first, 5_000)) == 5_000
    assert len(set(threading.enumerate()) - before) == 2
    threads.close()
    assert set(threading.enumerate()) <= before


def test_a_moved_file_gets_another_cache_key(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    for folder in ("here", "there"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "same.py").write_text("")
    assert cache.source_key(tmp_path / "here" / "same.py") != cache.source_key(tmp_path / "there" / "same.py")


def test_a_damaged_cache_heals_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)

    def twice(value):
        return 2 * value

    def was_compiled():
        fresh = kernel(twice)
        assert fresh(21) == 42
        return bool(fresh.stats.cache_misses)

    assert [was_compiled(), was_compiled()] == [True, False]
    [file] = tmp_path.glob("*/*")
    sound = file.read_bytes()
    for damaged in (b"", sound[:-100], sound[:900] + bytes(64) + sound[964:]):
        file.write_bytes(damaged)
        assert [was_compiled(), was_compiled()] == [True, False]
    file.unlink()
    file.mkdir()
    assert was_compiled()
