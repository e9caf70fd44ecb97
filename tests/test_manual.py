"""The README and docs/ keep up with the product: links lead somewhere, and examples work."""

import re
from pathlib import Path

import typer

import evac_studio
from evac_studio.cli.main import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language=r"\w*"):
    found = re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)
    return [block for kind, block in found if re.fullmatch(language, kind)]


def links(page):
    """Each link into the project, as a path and an anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text_of(page)):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {path.name}#{anchor}"
        for page in PAGES
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(PAGES[1:]) - {path for path, _ in links(PAGES[0])} == set()
    assert set((ROOT / "docs" / "images").glob("[!.]*")) - {path for page in PAGES for path, _ in links(page)} == set()


def test_every_command_that_is_shown_has_the_flags_that_it_is_shown_with():
    commands = typer.main.get_command(build_app()).commands
    shown = [found for page in PAGES for found in re.findall(r"evac-studio ([a-z]+) ([^`\n]*)", text_of(page))]
    assert len(shown) > 20
    for name, rest in shown:
        command = commands.get(name, commands["open"])
        flags = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert set(re.findall(r"--[a-z-]+", rest)) <= flags | {"--help"}, f"{name} {rest}"


def test_the_smallest_scenario_runs(tmp_path):
    (tmp_path / "plan.json").write_text(blocks("docs/file-format.md", "json")[0], encoding="utf-8")
    assert evac_studio.simulate(tmp_path / "plan.json", record=False).outcomes["evacuated"] == 40


def test_the_python_page_runs_as_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("docs/python.md", "python")), {})
    assert "'evacuated'" in capsys.readouterr().out
    assert (tmp_path / "results" / "summary.json").is_file()
