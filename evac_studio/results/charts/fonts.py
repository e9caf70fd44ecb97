"""Fonts for the letters that DejaVu Sans lacks, such as Chinese ones, from those on this machine."""

from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

# Families that are tried first, as they match DejaVu Sans well. Charts can only use these.
OTHER_SCRIPTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Arial Unicode MS",
    "Droid Sans Fallback",
)


@cache
def usual_font(*, bold: bool = False) -> Path:
    """It comes with matplotlib, so it is on every machine. Importing matplotlib to ask would take half a second."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None  # noqa: PT018
    return Path(spec.origin).parent / "mpl-data/fonts/ttf" / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


@cache
def stand_in_font(character: str) -> Path | None:
    """A font that has the character, if the usual one lacks it and there is one."""
    if ord(character) < 0x250 or character in "…–" or _has(usual_font(), character):
        return None
    return next((path for path in _system_fonts() if _has(path, character)), None)


def _has(path: Path, character: str) -> bool:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        font = FT2Font(str(path))
        return font.scalable and font.get_char_index(ord(character)) > 0
    return False


@cache
def _system_fonts() -> list[Path]:
    from matplotlib.font_manager import fontManager

    upright = [font for font in fontManager.ttflist if font.style == "normal"]
    upright.sort(key=lambda font: (font.name not in OTHER_SCRIPTS, font.weight != 400, "Sans" not in font.name))
    paths = dict.fromkeys(Path(font.fname) for font in upright)
    # Those beside the usual font are for formulas, and one of them has a box for every character.
    return [path for path in paths if path.parent != usual_font().parent]
