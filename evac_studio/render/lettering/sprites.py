"""Text and small panels, drawn with Pillow and laid over a finished picture."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont, features

from evac_studio.render.palette import Colour, Theme
from evac_studio.results.charts.fonts import stand_in_font, usual_font

Box = tuple[float, float, float, float]

# Shapes are drawn this many times too large and then shrunk, as Pillow does not smooth their edges.
_OVERSAMPLING = 3
# The scripts from Hebrew and Arabic to those of South-East Asia.
_NEEDS_SHAPING = re.compile(r"[\u0590-\u17ff]")


@lru_cache(maxsize=64)
def _font(path: Path, pixels: float, shaped: bool = False) -> ImageFont.FreeTypeFont:
    """A `shaped` font joins letters and writes from right to left, where Pillow finds the libraries for that."""
    engine = ImageFont.Layout.RAQM if shaped and features.check("raqm") else ImageFont.Layout.BASIC
    return ImageFont.truetype(path, max(pixels, 1), layout_engine=engine)


def _runs(text: str, pixels: float, bold: bool) -> list[tuple[ImageFont.FreeTypeFont, str]]:
    """The text on one line, in pieces that each have one font."""
    pieces, shaped = groupby(" ".join(text.splitlines()), stand_in_font), bool(_NEEDS_SHAPING.search(text))
    return [(_font(path or usual_font(bold=bold), pixels, shaped), "".join(run)) for path, run in pieces]


def text_width(text: str, size: float, scale: float, *, bold: bool = False) -> float:
    return sum(font.getlength(run) for font, run in _runs(text, size * scale, bold)) / scale


def elided(text: str, width: float, size: float, scale: float, *, bold: bool = False) -> str:
    while len(text) > 2 and (excess := text_width(text, size, scale, bold=bold) / max(width, 1)) > 1:
        text = text[: max(min(int(len(text) / excess), len(text) - 2), 1)].rstrip() + "…"
    return text


def _bytes(colour: Colour) -> tuple[int, ...]:
    return tuple(round(255 * part) for part in colour)


@dataclass(frozen=True, eq=False)
class Sprite:
    """`colour` is multiplied by its alpha; `clear` is how much shows through, out of 256."""

    colour: NDArray[np.uint8]
    clear: NDArray[np.uint16]

    @property
    def size(self) -> tuple[int, int]:
        return self.colour.shape[1], self.colour.shape[0]

    def stamp(self, picture: NDArray[np.uint8], left: float, top: float) -> None:
        left, top = round(left), round(top)
        rows = slice(max(top, 0), min(top + self.size[1], picture.shape[0]))
        columns = slice(max(left, 0), min(left + self.size[0], picture.shape[1]))
        if rows.start < rows.stop and columns.start < columns.stop:
            part = np.s_[rows.start - top : rows.stop - top, columns.start - left : columns.stop - left]
            picture[rows, columns] = (picture[rows, columns] * self.clear[part] >> 8) + self.colour[part]


class Panel:
    """A drawing in layout units, each `scale` pixels wide."""

    def __init__(self, width: float, height: float, scale: float) -> None:
        self.width, self.height, self._scale = width, height, scale
        self._image = Image.new("RGBA", (max(math.ceil(width * scale), 1), max(math.ceil(height * scale), 1)))

    @classmethod
    def card(cls, width: float, height: float, scale: float, theme: Theme) -> "Panel":
        panel = cls(width, height, scale)
        panel.box((0, 0, width, height), theme.card, radius=6, edge=theme.card_edge)
        return panel

    def box(self, box: Box, fill: Colour, *, radius: float = 0.0, edge: Colour | None = None) -> None:
        left, top, right, bottom = (round(each * self._scale) for each in box)
        size = (max(right - left, 1), max(bottom - top, 1))
        self._image.alpha_composite(_rounded(size, fill, radius * self._scale, edge, self._scale), (left, top))

    def strip(self, box: Box, colours: NDArray[np.float32]) -> None:
        """Colours side by side."""
        left, top, right, bottom = (round(each * self._scale) for each in box)
        row = Image.fromarray((colours[None] * 255).round().astype(np.uint8))
        self._image.paste(row.resize((right - left, bottom - top), Image.Resampling.NEAREST), (left, top))

    def text(
        self, x: float, y: float, text: str, size: float, colour: Colour, *, bold: bool = False, align: str = "l"
    ) -> None:
        """`y` is the middle of the line. `align` is l, m or r."""
        letters, (left, top) = _letters(text, size * self._scale, bold, colour, align)
        self._image.alpha_composite(letters, (round(x * self._scale) + left, round(y * self._scale) + top))

    def sprite(self) -> Sprite:
        colour = np.asarray(self._image.convert("RGBa"))
        return Sprite(colour, np.repeat(256 - colour[..., 3:].astype(np.uint16), 4, axis=2))


@lru_cache(maxsize=128)
def _rounded(size: tuple[int, int], fill: Colour, radius: float, edge: Colour | None, line: float) -> Image.Image:
    large = Image.new("RGBA", (size[0] * _OVERSAMPLING, size[1] * _OVERSAMPLING))
    outline = _bytes(edge) if edge else None
    corners = (0, 0, large.width - 1, large.height - 1)
    ImageDraw.Draw(large).rounded_rectangle(
        corners, radius * _OVERSAMPLING, _bytes(fill), outline, round(line * _OVERSAMPLING)
    )
    return large.reduce(_OVERSAMPLING)


@lru_cache(maxsize=512)
def _letters(text: str, pixels: float, bold: bool, colour: Colour, align: str) -> tuple[Image.Image, tuple[int, int]]:
    """The picture of a text, and its corner as seen from the point that it is aligned at."""
    runs, (ascent, descent) = _runs(text, pixels, bold), _font(usual_font(), pixels).getmetrics()
    lengths, spare = [font.getlength(run) for font, run in runs], math.ceil(pixels / 4)
    size = (math.ceil(sum(lengths)) + 2 * spare, ascent + descent + 2 * spare)
    image = Image.new("RGBA", size, (*_bytes(colour)[:3], 0))
    for (font, run), x in zip(runs, accumulate(lengths, initial=0.0), strict=False):
        ImageDraw.Draw(image).text((spare + x, spare + ascent), run, _bytes(colour), font, anchor="ls")
    return image, (-spare - round(sum(lengths) * "lmr".index(align) / 2), -spare - (ascent + descent) // 2)


@lru_cache(maxsize=512)
def tag(
    text: str, size: float, ink: Colour, fill: Colour, scale: float, *, bold: bool = False, ems: int = 18
) -> Sprite:
    """A text of at most so many `ems` on a rounded patch."""
    text = elided(text, ems * size, size, scale, bold=bold)
    panel = Panel(text_width(text, size, scale, bold=bold) + size, 1.55 * size, scale)
    panel.box((0, 0, panel.width, panel.height), fill, radius=0.35 * size)
    panel.text(panel.width / 2, panel.height / 2, text, size, ink, bold=bold, align="m")
    return panel.sprite()
