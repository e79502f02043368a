"""Pixels to PNG, and words to pixels."""

import io
import zlib
from typing import Any

import numpy as np
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

_MARGIN = 16


def encode(pixels: Any) -> bytes:
    """Return pixels as a PNG. A plot is mostly runs of white, so run-length coding will do."""
    file = io.BytesIO()
    picture = Image.fromarray(np.asarray(pixels))
    picture.save(file, "PNG", compress_level=1, compress_type=zlib.Z_RLE)
    return file.getvalue()


def message(text: str, width: int, height: int) -> bytes:
    """Return a picture of a message, to stand in for a plot of this size."""
    picture, font = Image.new("RGBA", (width, height), "#fff6f0"), _font(15)
    wrapped = "\n".join(_wrap(text.split(), " ", font, width - 6 * _MARGIN))
    centre = width / 2, height / 2
    ImageDraw.Draw(picture).multiline_text(centre, wrapped, "#7a2e00", font, "mm", spacing=7)
    return encode(picture)


def captioned(png: bytes, paragraphs: list[list[str]]) -> bytes:
    """Return a picture with some lists of phrases beneath it, the last of them in grey."""
    plot, font = Image.open(io.BytesIO(png)), _font(13)
    room = plot.width - 2 * _MARGIN
    lines = [line for phrases in paragraphs for line in _wrap(phrases, "   ·   ", font, room)]
    picture = Image.new("RGBA", (plot.width, plot.height + 20 * len(lines) + 10), "white")
    picture.paste(plot)
    for row, line in enumerate(lines):
        colour = "#707070" if row == len(lines) - 1 else "#222222"
        ImageDraw.Draw(picture).text((_MARGIN, plot.height + 4 + 20 * row), line, colour, font)
    return encode(picture)


def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(findfont("DejaVu Sans")), size)


def _wrap(words: list[str], space: str, font: ImageFont.FreeTypeFont, width: int) -> list[str]:
    lines: list[str] = []
    for word in words:
        if lines and font.getlength(lines[-1] + space + word) <= width:
            lines[-1] += space + word
        else:
            lines.append(word)
    return lines
