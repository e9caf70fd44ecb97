import threading

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QToolButton

from evac_studio.errors import InputError
from evac_studio.gui.toolkit import dialogs
from evac_studio.gui.toolkit.progress import TaskProgress
from evac_studio.gui.toolkit.widgets import with_units_attached


def test_a_task_works_off_the_gui_thread_and_answers_on_it(bare_shell, qtbot):
    seen = []
    bare_shell.run_task("Sum", lambda task: threading.get_ident(), lambda at: seen.extend([at, threading.get_ident()]))
    qtbot.waitUntil(lambda: bool(seen), timeout=30_000)
    assert seen[0] != seen[1] == threading.get_ident()


def test_the_cancel_button_ends_a_task_without_a_result(bare_shell, qtbot):
    def endless(task):
        while True:
            task.report("busy", 0.5)
            task.msleep(5)

    results = []
    task = bare_shell.run_task("Work", endless, results.append)
    with qtbot.waitSignal(task.ended, timeout=30_000):
        qtbot.mouseClick(bare_shell.window.findChild(TaskProgress).findChild(QToolButton), Qt.LeftButton)
    assert results == []


def test_bad_input_in_a_task_or_an_action_becomes_a_dialog(bare_shell, read_message):
    def refuse(*_):
        raise InputError("<b>no</b> such door")

    bare_shell.run_task("Import", refuse, print)
    assert "<b>no</b> such door" in read_message()
    bare_shell.add_action("try", "File/Export", "Try…", refuse, tip="Tries", section="export", icon="save").trigger()
    assert read_message().startswith("Try did not work")


def test_icons_follow_the_theme(bare_shell):
    action = bare_shell.add_action("save", "File", "Save", print, tip="Saves", icon="save")
    light = action.icon().pixmap(20).toImage()
    bare_shell.theme.switch("dark")
    assert action.icon().pixmap(20).toImage() != light


def test_a_new_document_is_not_modified_because_the_one_before_was(bare_shell):
    document = bare_shell.document
    document.replace(document.scenario, modified=True)
    assert document.modified
    document.replace(document.scenario)
    assert not document.modified


def test_the_progress_bar_is_gone_before_the_result_is_used(bare_shell, qtbot):
    seen = []
    bare_shell.run_task(
        "Read", lambda task: 1, lambda _: seen.append(bare_shell.window.findChild(TaskProgress).isHidden())
    )
    qtbot.waitUntil(lambda: bool(seen), timeout=30_000)
    assert seen == [True]


def test_a_message_is_plain_text_in_both_its_parts(bare_shell):
    box = dialogs.message_box(bare_shell.window, dialogs.Icon.Warning, "<b>title</b>", "<i>text</i>")
    formats = {label.text(): label.textFormat() for label in box.findChildren(QLabel) if label.text()}
    assert formats == {"<b>title</b>": Qt.PlainText, "<i>text</i>": Qt.PlainText}


def test_a_saved_file_gets_the_suffix_of_the_chosen_filter(bare_shell, monkeypatch):
    def choose(chooser, dialog):
        dialog.filterSelected.emit("Web page (*.html)")
        return dialog.defaultSuffix()

    monkeypatch.setattr(dialogs.FileChooser, "_choose", choose)
    assert bare_shell.choose.to_save("Save", "a.pdf", "PDF (*.pdf);;Web page (*.html)") == "html"


def test_a_number_keeps_its_unit_on_its_line():
    assert with_units_attached("6 m. 5 men, 3 s, 2 m²") == "6\xa0m. 5 men, 3\xa0s, 2\xa0m²"
