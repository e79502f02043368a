"""Keep students' photos and documents in ``files/``, in a form that a browser can safely open."""

import base64
import io
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from PIL import Image, ImageOps

from ..recognition import Cell
from ..safe_writing import digest, write_whole
from ..written_answers import pictures

MAX_SIDE = 2000  # pixels, which is enough to read a page of handwriting
TEXT = (".txt", ".md", ".tex", ".html", ".htm")
# A browser only downloads these. Any other kind is stored as .bin, so that it cannot run.
OFFICE = (".doc", ".docx", ".odt", ".rtf", ".pages", ".pptx", ".heic", ".tif", ".tiff")
PICTURES = (".png", ".jpg")


def keep(name: str, content: bytes, folder: Path) -> str:
    """Store a file under a name made from its content, and return that name."""
    stem = digest(content, 16)
    try:
        picture = Image.open(io.BytesIO(content), formats=["PNG", "JPEG", "GIF", "WEBP", "BMP"])
        picture.thumbnail((MAX_SIDE, MAX_SIDE))
        upright, packed = ImageOps.exif_transpose(picture).convert("RGBA"), io.BytesIO()
        sheet = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright)
        suffix = ".png" if len(content) < 300_000 and picture.format == "PNG" else ".jpg"
        sheet.convert("RGB").save(packed, "PNG" if suffix == ".png" else "JPEG", quality=85)
        content = packed.getvalue()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        suffix = PurePosixPath(name.lower()).suffix
        if suffix not in OFFICE:
            suffix = ".txt" if suffix in TEXT else ".bin"
        if b"%PDF" in content[:1024]:
            suffix = ".pdf"
    if not (folder / f"{stem}{suffix}").exists():
        write_whole(folder / f"{stem}{suffix}", content)
    return f"{stem}{suffix}"


def with_pictures(cells: Sequence[Cell], folder: Path, kept: dict[str, str]) -> str:
    """Return the cells' text, with each picture under its stored name, which goes into ``kept``."""
    texts = []
    for cell in cells:
        text = cell.source
        for address, encoded in pictures(cell).items():
            name = address.removeprefix("attachment:") if len(address) < 200 else "picture"
            try:
                stored = keep(name, base64.b64decode(encoded), folder)
            except ValueError:  # not base64, as an SVG is not
                stored = keep(name, encoded.encode(errors="replace"), folder)
            kept[stored] = name
            for spelling in dict.fromkeys((address, quote(address, safe=":"))):
                text = text.replace(f"]({spelling})", f"]({stored})").replace(spelling, stored)
            if not re.search(rf"!\[[^\]]*\]\({stored}", text):
                text += f"\n\n![picture]({stored})"
        texts.append(text.strip())
    return "\n\n".join(texts)
