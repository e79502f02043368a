"""Run a notebook and store its outputs, with nothing in them that changes from run to run.

This takes a real kernel, since ``running`` keeps only text and pictures, and cuts those short.
"""

import base64
import io
import os
import re
from pathlib import Path

from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, from_dict
from PIL import Image, ImageChops, ImageStat

from ...core.errors import EpicourseError
from ..jupyter import WIDGET_VIEW
from ..notebook import METADATA, read, write
from .release import label_explanations

ALT_COMMENT = re.compile(r"^ *# alt: (.+)\n?", re.MULTILINE)
# The root-mean-square change, in levels out of 255, allowed in reducing a picture to 256 colours.
MAX_COLOUR_ERROR = 1.0


def store(path: Path, *, timeout: int = 600) -> None:
    """Run the notebook at ``path`` in a fresh kernel and save it with clean outputs.

    An error (unless the cell is tagged ``raises-exception``), a check that fails or any output on
    stderr is refused, and the file is then left as it was.
    """
    notebook = read(path)
    before = path.read_bytes()
    for cell in notebook.cells:
        if cell.cell_type == "code" and (comment := ALT_COMMENT.search(cell.source)):
            cell.metadata["alt"] = comment[1].strip()
            cell.source = ALT_COMMENT.sub("", cell.source).strip("\n")
    _execute(notebook, path, timeout)
    for cell in notebook.cells:
        for key in ("execution", "collapsed", "scrolled", "trusted"):
            cell.metadata.pop(key, None)
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise EpicourseError(f"{_where(path, cell)} wrote to stderr:\n{output.text}")
            for line, _ in output.get("metadata", {}).get("epicourse", {}).get("verdicts", []):
                if not line.startswith("✓"):
                    raise EpicourseError(f"{_where(path, cell)} does not pass: {line}")
            _clean(output, cell.metadata.get("alt"))
    notebook.metadata.pop("widgets", None)
    notebook.metadata.update(from_dict(METADATA))
    label_explanations(notebook)
    if path.read_bytes() != before:
        raise EpicourseError(f"{path} was edited while it ran, so it is left alone. Run it again.")
    write(notebook, path)


def _execute(notebook: NotebookNode, path: Path, timeout: int) -> None:
    started: list[NotebookNode] = []
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=timeout,
        startup_timeout=120,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
        on_cell_execute=lambda cell, cell_index: started.append(cell),
        extra_arguments=["--IPKernelApp.log_level=ERROR"],
    )
    environment = {**os.environ, "TQDM_DISABLE": "1"}  # a progress bar depends on the machine
    environment.pop("MPLBACKEND", None)
    try:
        client.execute(env=environment)
    except CellExecutionError:
        lines = (line for output in started[-1].outputs for line in output.get("traceback", []))
        traceback = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(lines))
        raise EpicourseError(f"{_where(path, started[-1])} failed:\n{traceback}") from None
    except CellTimeoutError:
        raise EpicourseError(
            f"{_where(path, started[-1])} ran for more than {timeout} s. Shorten it, or raise "
            "--timeout."
        ) from None
    except DeadKernelError:
        raise EpicourseError(f"{_where(path, started[-1])} killed the kernel.") from None


def _where(path: Path, cell: NotebookNode) -> str:
    first_line = cell.source.strip().partition("\n")[0]
    return f"{path} is unchanged: the cell that begins `{first_line}`"


def _clean(output: NotebookNode, alt: str | None) -> None:
    if output.output_type == "error":  # a full traceback holds this machine's paths
        output.traceback = [f"{output.ename}: {output.evalue}"]
    data = output.get("data", {})
    data.pop(WIDGET_VIEW, None)
    if "image/png" in data:
        data["image/png"] = base64.b64encode(shrink(base64.b64decode(data["image/png"]))).decode()
        if alt:
            output.metadata.setdefault("image/png", {})["alt"] = alt


def shrink(png: bytes) -> bytes:
    """Recompress a picture without its metadata, in 256 colours if the eye cannot tell."""
    picture = Image.open(io.BytesIO(png)).convert("RGBA")
    if picture.getchannel("A").getextrema() == (255, 255):
        picture = picture.convert("RGB")
        reduced = picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
        change = ImageChops.difference(picture, reduced.convert("RGB"))
        if max(ImageStat.Stat(change).rms) <= MAX_COLOUR_ERROR:
            picture = reduced
    buffer = io.BytesIO()
    picture.save(buffer, "PNG", optimize=True)
    return buffer.getvalue()
