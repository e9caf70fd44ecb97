"""The search itself has its own tests. These are about what the window does with its answer."""

from evac_studio.gui.studies import feature
from evac_studio.scenario.files import load
from evac_studio.scenario.parts.stagewise import FixedSplit

FOUND = FixedSplit(splits=[{"floor": "ground", "at": [1, 1], "branches": [{"to": "east"}]}])


def search(shell, monkeypatch, answer):
    monkeypatch.setattr("evac_studio.gui.studies.tuning.tune", lambda *_, **__: answer)
    if "tune" not in shell.actions:
        feature.install(shell)
    shell.actions["tune"].trigger()


def test_found_shares_become_the_routing_as_one_step(bare_shell, qtbot, monkeypatch):
    document = bare_shell.document
    document.replace(load("perspectives"))
    search(bare_shell, monkeypatch, FOUND)
    qtbot.waitUntil(lambda: document.modified, timeout=60_000)
    assert (document.scenario.model.routing, document.history.count()) == (FOUND, 1)
    assert bare_shell.actions["tune"].isEnabled()


def test_a_plan_with_errors_and_a_fruitless_search_are_explained(bare_shell, read_message, monkeypatch):
    search(bare_shell, monkeypatch, FOUND)
    assert "no exit" in read_message()
    bare_shell.document.replace(load("perspectives"))
    search(bare_shell, monkeypatch, FixedSplit())
    assert "No better shares" in read_message()
    assert not bare_shell.document.modified
