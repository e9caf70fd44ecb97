"""Memory, threads and open files over fifty runs that are started and stopped in one window.

xvfb-run -s "-screen 0 1920x1200x24" python -m tests.benchmarks.restarts [EXAMPLE [RUNS]]
"""

import sys
import time

import psutil

from evac_studio.gui.playback.player import player_of
from evac_studio.gui.playback.view.pane import ViewPane
from evac_studio.scenario.files import load
from tests.benchmarks.live_view import studio, watch


def one_run(shell):
    """Watch a little, stop, and look back with a person inspected, so that every thread of a run is used."""
    player, canvas = player_of(shell), shell.find(ViewPane).canvas
    player.run_document()
    watch(lambda: player.time > 2)
    player.stop()
    watch(lambda: player.result is not None)
    player.seek(1.0)
    player.view.change(person=0)
    watch(lambda: canvas.scene is not None and canvas.scene.shot.moment.extras.inspection is not None)


def main(example="office", runs="50"):
    process = psutil.Process()
    with studio() as shell:
        shell.document.replace(load(example))
        player_of(shell).set_speed(16.0)
        for run in range(1, int(runs) + 1):
            one_run(shell)
            if run in (1, 5) or run % 10 == 0:
                settled = time.perf_counter() + 1
                watch(lambda settled=settled: time.perf_counter() > settled)
                memory, files = process.memory_info().rss / 2**20, len(process.open_files())
                print(
                    f"after run {run:2}: {memory:4.0f} MiB, {process.num_threads()} threads, {files} files", flush=True
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
