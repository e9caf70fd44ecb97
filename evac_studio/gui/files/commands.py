"""The File menu: new, open, save and recent files."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QKeySequence

from evac_studio.errors import InputError
from evac_studio.gui.core.banner import Banner
from evac_studio.gui.core.document import blank_scenario
from evac_studio.gui.core.shell import Shell
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.widgets import without_mnemonics
from evac_studio.scenario.files import load, save
from evac_studio.scenario.scenario import Scenario
from evac_studio.storage import shipped

_FILTER = "Scenarios (*.json);;All files (*)"
_MOST_RECENT = 8
# Larger files are read in the background.
_QUICK_BYTES = 300_000
# Polling also notices changes on network drives, and files that are replaced whole.
_WATCH_MILLISECONDS = 1500

Stamp = tuple[int, int] | None


def _stamp(path: Path | None) -> Stamp:
    try:
        status = path.stat() if path else None
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status else None


class Files(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._document = shell, shell.document
        self.banner = Banner(shell.window)
        # The file as this window last read or wrote it, and as the user was last told about it.
        self._own: Stamp = None
        self._noticed: Stamp = None
        self._add_actions()
        shell.may_discard = shell.window.may_close = self._may_discard
        self._document.replaced.connect(self._remember_stamp)
        for signal in (self._document.file_changed, self._document.changed):
            signal.connect(self._show_title)
        self._show_title()
        self._watch = QTimer(self, interval=_WATCH_MILLISECONDS)
        self._watch.timeout.connect(self._look_at_disk)
        self._watch.start()

    def _add_actions(self) -> None:
        key, add = QKeySequence.StandardKey, self._shell.add_action
        opening = partial(add, section="open")
        opening("new", "File", "New", self.new, tip="Start on an empty plan", icon="new", shortcut=key.New)
        opening("open", "File", "Open…", self._ask_and_open, tip="Open a scenario file", icon="open", shortcut=key.Open)
        self._recent_menu = self._shell.menus.menu("File/Open recent", "open")
        self._recent_menu.aboutToShow.connect(self._list_recent)
        saving = partial(add, section="save")
        saving("save", "File", "Save", self.save, tip="Save the scenario", icon="save", shortcut=key.Save)
        saving("save_as", "File", "Save as…", self.save_as, tip="Save under another name", shortcut="Ctrl+Shift+S")
        add("quit", "File", "Quit", self._shell.window.close, tip="Close the studio", section="quit", shortcut="Ctrl+Q")
        for name in ("new", "open", "save"):
            self._shell.add_to_toolbar(self._shell.actions[name], group="file")

    @property
    def name(self) -> str:
        return self._document.path.name if self._document.path else self._document.scenario.name

    def _show_title(self) -> None:
        self._shell.window.setWindowTitle(f"{self.name.replace('[*]', '')}[*] – Evac Studio")
        self._shell.window.setWindowModified(self._document.modified)

    def _may_discard(self) -> bool:
        self._shell.finish_typing()
        if not self._document.modified:
            return True
        title, text = f"Save the changes to “{self.name}”?", "If you do not save them, they are lost."
        answer = dialogs.ask(self._shell.window, title, text, "Save", "Discard", "Cancel")
        return self.save() if answer == "Save" else answer == "Discard"

    def new(self) -> None:
        self._shell.open_scenario(blank_scenario())

    def _ask_and_open(self) -> None:
        if path := self._shell.choose.to_open("Open a scenario", _FILTER):
            self.open(path)

    def open(self, path: Path, *, play: bool = False) -> None:
        """The open document stays as it is until the file has proved good."""
        refuse = partial(self._shell.show_error, f"“{path.name}” cannot be opened")
        if (_stamp(path) or (0, 0))[1] > _QUICK_BYTES:
            self._shell.run_task(f"Opening {path.name}", lambda _: load(path), partial(self.adopt, path, play), refuse)
            return
        try:
            self.adopt(path, play, load(path))
        except InputError as error:
            refuse(error)

    def adopt(self, path: Path, play: bool, scenario: Scenario) -> None:
        """Show what was read from `path`. An example becomes an unsaved copy, so that it stays as shipped."""
        path = path.absolute()
        if path.parent == shipped.EXAMPLES:
            self._shell.open_scenario(scenario, play=play)
            return
        read = _stamp(path)
        if not self._may_discard():
            return
        # Saving at the prompt may have written this very file.
        self._document.replace(scenario if _stamp(path) == read else load(path), path)
        self._add_recent(path)
        if play:
            self._shell.play_requested.emit()

    def save(self) -> bool:
        path = self._document.path
        if path is None:
            return self.save_as()
        if _stamp(path) not in (self._own, None):
            title = f"“{path.name}” was changed by another program."
            answer = dialogs.ask(
                self._shell.window, title, "Saving replaces those changes.", "Save as…", "Replace", "Cancel"
            )
            if answer != "Replace":
                return answer == "Save as…" and self.save_as()
        return self._write(path)

    def save_as(self) -> bool:
        stem = re.sub(r"[^\w .-]+", "-", self._document.scenario.name).strip(" .-") or "scenario"
        path = self._shell.choose.to_save("Save the scenario", str(self._document.path or f"{stem}.json"), _FILTER)
        if path and self._document.scenario.name == blank_scenario().name:
            self._name_after(path)
        return path is not None and self._write(path)

    def _name_after(self, path: Path) -> None:
        """Or its videos and reports would be called "Untitled". Not every file name can be a title."""
        with suppress(InputError):
            self._document.edit("Name scenario", self._document.scenario.changed(name=path.stem))

    def _write(self, path: Path) -> bool:
        try:
            save(self._document.scenario, path)
        except InputError as error:
            self._shell.show_error("The scenario was not saved", error)
            return False
        self._document.mark_saved(path)
        self._remember_stamp()
        self._add_recent(path)
        self._shell.status(f"Saved {path.name}")
        return True

    def _remember_stamp(self) -> None:
        self._own = self._noticed = _stamp(self._document.path)
        self.banner.hide()

    def _look_at_disk(self) -> None:
        stamp = _stamp(self._document.path)
        if stamp == self._noticed:
            return
        self._noticed = stamp
        self._document.history.resetClean()
        if stamp is None:
            self.banner.offer(f"“{self.name}” is no longer on the disk.", {"Save it again": self.save})
        else:
            choices = {"Reload": self._reload, "Keep mine": self._remember_stamp}
            self.banner.offer(f"“{self.name}” was changed by another program.", choices)

    def _reload(self) -> None:
        """As an edit, so that Undo brings the user's own version back."""
        if path := self._document.path:
            try:
                self._document.edit("Reload from disk", load(path))
            except InputError as error:
                self._shell.show_error(f"“{path.name}” cannot be reloaded", error)
            else:
                self._document.mark_saved(path)
                self._remember_stamp()

    def recent(self) -> list[Path]:
        stored = self._shell.settings.value("recent", "", str)
        return [Path(line) for line in str(stored).splitlines()]

    def _add_recent(self, path: Path) -> None:
        paths = list(dict.fromkeys([path, *self.recent()]))[:_MOST_RECENT]
        self._shell.settings.setValue("recent", "\n".join(map(str, paths)))

    def _open_recent(self, path: Path, *_: object) -> None:
        self.open(path)

    def _list_recent(self) -> None:
        self._recent_menu.clear()
        for path in self.recent():
            action = self._recent_menu.addAction(without_mnemonics(path.name), partial(self._open_recent, path))
            action.setStatusTip(str(path))
        if not self.recent():
            self._recent_menu.addAction("No files yet").setEnabled(False)
