"""How soon the hand calculation follows an edit of the school, and how long it takes from cold.

Run with a display: `python -m tests.benchmarks.hand_calculation [SCENARIO]...`. An edit is timed in the real window,
with the panel and the map showing, until the time stands in the panel and until the tables and the map do. Processor
time is in brackets.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from evac_studio.gui.app import prepare_threads
from evac_studio.gui.editor.panels.problems import ProblemList
from evac_studio.gui.hand_calculation.calculator import Calculator
from evac_studio.gui.window import build_window
from evac_studio.hand_calculation.calculation import calculate
from evac_studio.scenario.files import load
from evac_studio.scenario.overrides import with_values

REPEATS = 5


def clocks():
    return time.perf_counter(), time.process_time()


def since(start):
    return [now - then for now, then in zip(clocks(), start, strict=True)]


def edits(floor):
    """Each gives a path and a value that no earlier edit had."""

    def shifted(points, by):
        return [[x + by, y] for x, y in points]

    door, desk, crowd = floor.doors[3], floor.obstacles[10], floor.crowds[0]
    return {
        "move a door": lambda n: (f"doors.{door.id}.line", shifted(door.line, n / 100)),
        "move a desk": lambda n: (f"obstacles.{desk.id}.polygon", shifted(desk.polygon, n / 100)),
        "change a head count": lambda n: (f"crowds.{crowd.id}.count", crowd.count + n),
    }


def wait_until(condition):
    loop, timer = QEventLoop(), QTimer(interval=20)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()


def main():
    for name in sys.argv[1:] or ("office", "hall", "school", "stadium", "tower"):
        scenario, start = load(name), clocks()
        calculate(scenario)
        print("{:<22}{:.2f} s from cold ({:.2f} s of processor time)".format(name, *since(start)))
    application = QApplication([])
    prepare_threads(application)
    with tempfile.TemporaryDirectory() as home:
        shell, school = build_window(Path(home)), load("school")
        document, calculator, floor = shell.document, shell.find(Calculator), school.floor("first")
        document.replace(school)
        document.set_floor(floor.id)
        shell.window.show()
        for action in ("hand_calculation", "travel_map"):
            shell.actions[action].trigger()
        shell.show_panes("plan")
        taken = []
        for signal in (calculator.timed, calculator.changed):
            signal.connect(lambda *_: taken.append(since(start)))

        def is_at_rest():
            return calculator.is_current and shell.find(ProblemList).checked is document.scenario

        wait_until(is_at_rest)
        for title, edit in edits(floor).items():
            taken.clear()
            for path, value in map(edit, range(1, REPEATS + 1)):
                edited, start = with_values(school, [(f"floors.{floor.id}.{path}", value)]), clocks()
                document.edit(title, edited)
                wait_until(is_at_rest)
            medians = [
                statistics.median(column) for rows in (taken[::2], taken[1::2]) for column in zip(*rows, strict=True)
            ]
            print("{:<22}time after {:.2f} s ({:.2f}), tables and map after {:.2f} s ({:.2f})".format(title, *medians))
        shell.window.may_close = lambda: True
        shell.window.close()
    application.quit()


if __name__ == "__main__":
    main()
