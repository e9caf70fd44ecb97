"""Writing pictures as MP4, WebM or GIF."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.reformatter import Colorspace, VideoReformatter
from numpy.typing import NDArray
from PIL import Image

Pixels = NDArray[np.uint8]

# For each suffix: the container, its options, the codec and its options.
_CODECS: dict[str, tuple[str, dict[str, str], str, dict[str, str]]] = {
    ".mp4": ("mp4", {"movflags": "+faststart"}, "libx264", {"crf": "19", "preset": "veryfast"}),
    ".webm": (
        "webm",
        {},
        "libvpx-vp9",
        {"crf": "28", "b": "0", "deadline": "realtime", "cpu-used": "6", "row-mt": "1"},
    ),
    ".gif": ("gif", {}, "gif", {}),
}
# FFmpeg's number for BT.709, which players assume for high definition.
_BT709 = 1


def encode(path: Path, pictures: Iterable[Pixels], size: tuple[int, int], rate: int, samples: Sequence[Pixels]) -> None:
    """The suffix sets the format. A GIF takes its 256 colours from the `samples`."""
    form, form_options, codec, codec_options = _CODECS[path.suffix.lower()]
    frames = _indexed(pictures, samples) if codec == "gif" else _yuv(pictures)
    # The prefix keeps FFmpeg from taking a name with a colon for a network address.
    with av.open(f"file:{path.absolute()}", "w", format=form, options=form_options) as container:
        stream: Any = container.add_stream(codec, rate=rate, options=codec_options)
        stream.width, stream.height = size
        stream.pix_fmt = "pal8" if codec == "gif" else "yuv420p"
        if codec != "gif":
            context = stream.codec_context
            context.colorspace = context.color_primaries = context.color_trc = _BT709
        for index, frame in enumerate(frames):
            frame.pts, frame.time_base = index, Fraction(1, rate)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())


def _yuv(pictures: Iterable[Pixels]) -> Iterable[av.VideoFrame]:
    reformatter = VideoReformatter()
    for pixels in pictures:
        frame = av.VideoFrame.from_numpy_buffer(pixels, format="rgba")
        yield reformatter.reformat(frame, format="yuv420p", dst_colorspace=Colorspace.ITU709)


def _indexed(pictures: Iterable[Pixels], samples: Sequence[Pixels]) -> Iterable[av.VideoFrame]:
    """One palette and no dithering, so that what stands still costs nothing."""
    chosen = Image.fromarray(np.vstack(samples)[..., :3]).quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    colours = np.reshape(chosen.getpalette() or [], (-1, 3))
    # The entry left transparent lets the encoder skip the pixels that did not change.
    palette = np.zeros((256, 4), dtype=np.uint8)
    palette[: len(colours), 0], palette[: len(colours), 1:] = 255, colours
    for pixels in pictures:
        indices = Image.fromarray(pixels).convert("RGB").quantize(palette=chosen, dither=Image.Dither.NONE)
        yield av.VideoFrame.from_ndarray((np.asarray(indices), palette), format="pal8")  # type: ignore[arg-type]
