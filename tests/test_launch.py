"""The launcher's decisions, with the programs that it calls replaced."""

import ast
import os
import plistlib
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import launch


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """`calls` has the commands that were run; those that hold a word of `failing` fail."""
    root = tmp_path / "Évac studio"
    root.mkdir()
    (root / "pyproject.toml").write_text('[project]\ndependencies = ["a"]\n')
    (root / "scenarios").mkdir()
    for name in launch.COMPILED_EXAMPLES:
        shutil.copy(launch.ROOT / "scenarios" / f"{name}.json", root / "scenarios")
    environment = root / ".venv"
    state = SimpleNamespace(root=root, calls=[], failing=set(), complaint="")

    def call(command, **options):
        words = [str(word) for word in command]
        state.calls.append(words)
        if "venv" in words:
            environment.mkdir(exist_ok=True)
        if "stderr" in options and "pip" in words:
            options["stderr"].write(state.complaint.encode())
        return int(bool(state.failing & set(words)))

    def steps(*arguments):
        state.calls.clear()
        launch.main(list(arguments))
        return list(dict.fromkeys(words[2].rpartition(".")[2] for words in state.calls))

    for name, value in {"ROOT": root, "ENVIRONMENT": environment, "STAMP": environment / "launcher.json"}.items():
        monkeypatch.setattr(launch, name, value)
    monkeypatch.setattr(launch, "succeeds", lambda *arguments: environment.exists())
    monkeypatch.setattr(launch, "missing_system_packages", list)
    monkeypatch.setattr(launch, "has_display", lambda: True)
    monkeypatch.setattr(launch, "hand_over", call)
    monkeypatch.setattr(subprocess, "call", call)
    state.steps = steps
    return state


def test_the_launcher_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(launch.__file__).read_text(encoding="utf-8"))))
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names


def test_it_installs_once_and_again_when_the_dependencies_change(checkout):
    assert checkout.steps() == ["venv", "pip", "warm_up", "evac_studio"]
    assert checkout.calls[-1][3:] == [launch.EXAMPLE, "--play"]
    assert checkout.steps() == ["evac_studio"]
    (checkout.root / "pyproject.toml").write_text('[project]\ndependencies = ["a", "b"]\n')
    assert checkout.steps() == ["pip", "warm_up", "evac_studio"]


def test_testing_adds_the_tools_and_hands_its_arguments_on(checkout):
    checkout.steps()
    assert checkout.steps("test", "-k", "a or b") == ["pip", "pytest"]
    assert (checkout.calls[0][-1], checkout.calls[1][3:]) == (".[dev]", ["-k", "a or b"])
    assert checkout.steps() + checkout.steps("test") == ["evac_studio", "pytest"]
    checkout.failing.add("pytest")
    assert launch.main(["test"]) == 1


def test_an_installation_that_was_cut_short_is_made_anew(checkout):
    checkout.failing.add("pip")
    with pytest.raises(SystemExit, match="installation failed"):
        checkout.steps()
    checkout.failing.clear()
    assert checkout.steps() == ["venv", "pip", "warm_up", "evac_studio"]


def test_without_a_display_it_exports_into_a_new_folder_and_says_where(checkout, monkeypatch, capsys):
    monkeypatch.setattr(launch, "has_display", lambda: False)
    (checkout.root / "results" / launch.EXAMPLE).mkdir(parents=True)
    checkout.steps()
    folder = checkout.root / "results" / f"{launch.EXAMPLE}-2"
    video = str(folder / f"{launch.EXAMPLE}.mp4")
    assert checkout.calls[-1][3:] == ["run", launch.EXAMPLE, "--out", str(folder), "--video", video]
    assert video in capsys.readouterr().out


@pytest.mark.parametrize("root", [True, False])
def test_system_packages_are_installed_by_root_and_named_to_others(checkout, monkeypatch, capsys, root):
    monkeypatch.setattr(launch, "missing_system_packages", lambda: ["libegl1", "xvfb"])
    monkeypatch.setattr(launch.sys, "platform", "linux")
    monkeypatch.setattr(launch.os, "geteuid", lambda: 0 if root else 1000, raising=False)
    launch.provide_system_packages()
    assert [words[:2] for words in checkout.calls] == [["apt-get", "update"], ["apt-get", "install"]] * root
    assert ("sudo apt-get install -y libegl1 xvfb" in capsys.readouterr().out) != root


def test_a_renamed_package_counts_and_a_removed_one_does_not(monkeypatch):
    listing = "installed libglib2.0-0t64 libglib2.0-0 (= 2.80), other\nconfig-files libegl1 \ninstalled libgl1 \n"
    monkeypatch.setattr(launch.sys, "platform", "linux")
    monkeypatch.setattr(launch.shutil, "which", lambda name: name)
    monkeypatch.setattr(subprocess, "run", lambda *arguments, **options: SimpleNamespace(stdout=listing))
    missing = launch.missing_system_packages()
    assert {"libglib2.0-0", "libegl1", "libgl1"} & set(missing) == {"libegl1"}


@pytest.mark.parametrize(
    ("complaint", "remedy"),
    [
        ("ERROR: No matching distribution found for llvmlite", "not made for Python"),
        ("WARNING: Retrying (Retry(total=4))\nERROR: No matching distribution found for av", "Check the network"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("HINT: this system does not have Windows Long Path support enabled", "too long for Windows"),
    ],
)
def test_it_takes_only_wheels_and_names_the_cause_of_a_failure(checkout, capsys, complaint, remedy):
    checkout.failing, checkout.complaint = {"pip"}, complaint
    with pytest.raises(SystemExit, match=remedy):
        checkout.steps()
    assert "--only-binary :all:" in " ".join(checkout.calls[-1])
    assert complaint in capsys.readouterr().out


@pytest.mark.skipif(os.name == "nt", reason="a test cannot press Ctrl+C in a console of Windows")
@pytest.mark.parametrize("way", ["hand_over", "wait_for"])
def test_after_ctrl_c_the_command_has_time_to_save(way):
    command = """
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    print("running", flush=True)
    time.sleep(100)
except KeyboardInterrupt:
    time.sleep(0.6)
    print("saved")
    sys.exit(130)
"""
    program = f"import launch, sys; sys.exit(launch.{way}([sys.executable, '-c', {command!r}]))"
    options = {"cwd": launch.ROOT, "stdout": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", program], **options) as launcher:
        assert launcher.stdout.readline() == "running\n"
        os.killpg(launcher.pid, signal.SIGINT)
        assert (launcher.stdout.read(), launcher.wait()) == ("saved\n", 130)


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    """The environment's Python has an awkward path, and only prints its arguments."""
    python = tmp_path / "Jörg's $HOME 100%" / "python"
    launch.write_program(python, '#!/bin/sh\necho "$@"\n')
    monkeypatch.setattr(launch, "PYTHON", python)
    monkeypatch.setattr(launch, "ENVIRONMENT", python.parent)
    monkeypatch.setattr(launch.shutil, "which", lambda name: None)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    return tmp_path / "Desktop"


@pytest.mark.skipif(os.name == "nt", reason="it runs a shell script")
def test_the_shortcuts_of_macos_and_linux_start_the_studio(desktop):
    launch.make_mac_application()
    contents = desktop / "Evac Studio.app" / "Contents"
    start = plistlib.loads((contents / "Info.plist").read_bytes())["CFBundleExecutable"]
    assert subprocess.check_output([contents / "MacOS" / start], text=True) == "-P -m evac_studio\n"
    launch.make_desktop_entry()
    entry = (desktop / "evac-studio.desktop").read_text(encoding="utf-8")
    assert f'Exec="{desktop.parent}/Jörg\'s \\\\$HOME 100%%/python" -P -m evac_studio\n' in entry


def test_the_shortcut_of_windows_has_an_icon_and_keeps_paths_out_of_its_script(desktop, monkeypatch):
    calls = []
    monkeypatch.setattr(launch, "succeeds", lambda *arguments: subprocess.run([sys.executable, *arguments], check=True))
    monkeypatch.setattr(subprocess, "call", lambda command, env: calls.append((command, env)))
    launch.make_windows_link()
    [(command, variables)] = calls
    assert "Jörg" not in " ".join(command)
    assert variables["SHORTCUT_TARGET"] == str(launch.PYTHON.with_name("pythonw.exe"))
    assert Path(variables["SHORTCUT_ICON"]).read_bytes()[:4] == b"\0\0\1\0"
