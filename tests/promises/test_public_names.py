"""The names that users' programs rely on. These lists may grow, and never shrink."""

import inspect
from operator import attrgetter

import pytest
import typer

import evac_studio
from evac_studio.cli.export import Format
from evac_studio.cli.main import build_app
from evac_studio.cli.video_options import Camera, Storeys
from evac_studio.storage import shipped
from evac_studio.studies.published import PAPERS

MANY_RUNS = "out workers scheduler overwrite"
FLAGS = {
    "open": "play",
    "run": "out seed set trajectories video decimal-comma threads overwrite",
    "check": "set",
    "import": "out unit scale people outer-exits no-outer-exits overwrite walls doors obstacles floors exits crowds "
    "ignore add-to storey elevation page width level gap-exits",
    "study": f"{MANY_RUNS} runs vary block-exits block-stairs move-fire set resume decimal-comma",
    "advise": f"{MANY_RUNS} runs target most-people set resume decimal-comma",
    "reproduce": f"{MANY_RUNS} runs",
    "validate": f"{MANY_RUNS} movement quick only",
    "calibrate": MANY_RUNS,
    "tune": f"{MANY_RUNS} runs trials set",
    "export": "format out at trajectories decimal-comma overwrite size fps speed start end camera person viewpoints "
    "colour map overlay storeys floor full-walls dark no-labels no-captions advice worst-fire "
    "one-door-mode",
    "examples": "",
}
CHOICES = {
    "pedpy jupedsim report video analysis csv": Format,
    "view top orbit follow path perspective": Camera,
    "auto apart side_by_side stacked single": Storeys,
    "perspectives communication exit-selection entropy stagewise": PAPERS,
    "office school hall tower stadium venue perspectives communication exit-selection entropy": shipped.examples(),
    "stagewise-a stagewise-b stagewise-c college wedged-door": shipped.examples(),
}
# The arguments that may be given by position, in their order, and then those given by name.
CALLS = {
    "load": ("source", ""),
    "simulate": ("scenario seed", "record fine folder overwrite threads"),
    "study": ("scenario runs", "vary block_exits move_fire out workers scheduler resume overwrite progress"),
    "Result.load": ("folder", ""),
    "Result.save": ("self folder", "trajectories decimal_comma overwrite"),
    "Result.arrays": ("self table", ""),
    "Result.dataframe": ("self table", ""),
    "Study.load": ("folder", ""),
    "Study.save": ("self folder", "decimal_comma overwrite"),
    "Study.save_report": ("self path", "overwrite advice"),
    "Study.rows": ("self table", ""),
    "Study.dataframe": ("self table", ""),
    "Study.scenario_of": ("self variant seed", ""),
}
MEMBERS = {
    "Result": "status evacuation_time outcomes exits warnings summary scenario verdict",
    "Study": "warnings failures verdict",
}


def missing(words, present):
    return [word for word in words.split() if word not in set(present)]


def test_every_command_keeps_its_flags():
    commands = typer.main.get_command(build_app()).commands
    for name, flags in FLAGS.items():
        options = [option for each in commands[name].params for option in (*each.opts, *each.secondary_opts)]
        assert missing(flags, [option[2:] for option in options if option.startswith("--")]) == [], name


@pytest.mark.parametrize("words", CHOICES)
def test_every_choice_stays(words):
    assert missing(words, CHOICES[words]) == []


@pytest.mark.parametrize("name", CALLS)
def test_every_function_keeps_its_arguments(name):
    positional, named = CALLS[name]
    signature = inspect.signature(attrgetter(name)(evac_studio))
    signature.bind(*positional.split(), **dict.fromkeys(named.split()))
    assert list(signature.parameters)[: len(positional.split())] == positional.split()


def test_the_package_and_its_classes_keep_their_names():
    assert sorted(evac_studio.__all__) == ["InputError", "Result", "Study", "__version__", "load", "simulate", "study"]
    assert issubclass(evac_studio.InputError, ValueError)
    for name, members in MEMBERS.items():
        assert missing(members, dir(getattr(evac_studio, name))) == []
