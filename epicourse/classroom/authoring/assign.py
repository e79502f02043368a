"""Hand out exercises: a folder and a zip for a learning platform."""

import copy
import io
import posixpath
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

import nbformat
from nbformat import NotebookNode

from ...core.errors import EpicourseError
from ..assignment import Assignment, named_files
from ..notebook import read, role
from ..safe_writing import write_whole
from .release import fingerprint, refuse_worked_in
from .slips import refuse_unmarked_answers

LINK = re.compile(r"(!?)\[([^\]\n]*)\]\((?![a-z]+:|#)([^)#\s]+)[^)]*\)")
PAGE = """\
# Your exercises

{listing}

1. Keep these folders together, and open them in JupyterLab with epicourse installed. If you have
   the course, copy them into its folder under a new name, and run `python start.py`.
2. Read the lesson, if there is one. Then replace each `...`, `YOUR CODE HERE` and
   `YOUR ANSWER HERE` in the exercise, and run the check that follows it. Add cells if you like.
3. Save the notebook. Then run `ec.check()` in a new cell, or this in a terminal:

       epicourse check exercises/{first}.ipynb

   It runs your notebook from the top, as the grader will, and scores the visible checks.
   Grading adds hidden checks with other inputs, and your lecturer marks the written answers.
4. Hand in the notebook from `exercises/`, with any data file of your own that it reads. You may
   paste a photo of a proof into its answer cell, or hand in a PDF beside the notebook.

Unless your lecturer says otherwise, a cell may compute for 30 seconds and the notebook may use
2 GB of memory. Do not call `input()`. Nothing is installed during grading, and changes to a check
cell are undone.

**On Binder nothing is kept.** A session ends after ten idle minutes, so download your notebook
(File → Download) as you go. On Colab, first run the installation line
that your lecturer gives you.
"""


def assign(assignments: Sequence[Assignment], out: Path) -> tuple[Path, Path, list[str]]:
    """Write a folder and its zip into ``out``. Return both, and the names of the files in them."""
    names = [assignment.name for assignment in assignments]
    if len(set(names)) < len(names):
        raise EpicourseError("Two of these sets have the same name. Give each once.")
    short = "_".join(name.partition("_")[0] for name in names)
    folder = out / (names[0] if len(names) == 1 else f"exercises_{short}")
    files = _contents(assignments)
    for name, content in files.items():
        path = folder / name
        if path.suffix == ".ipynb" and path.exists() and path.read_bytes() != content:
            refuse_worked_in(path, "handed_out", "Name another folder in --out.")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():  # not from the folder, which may hold other things
            write_whole(folder / name, content)
            archive.writestr(f"{folder.name}/{name}", content)
    write_whole(zipped := out / f"{folder.name}.zip", packed.getvalue())
    return folder, zipped, list(files)


def _contents(assignments: Sequence[Assignment]) -> dict[str, bytes]:
    notebooks: dict[str, tuple[NotebookNode, Path]] = {}
    listing = []
    for assignment in assignments:
        refuse_unmarked_answers(assignment.solution)
        home, name = assignment.path.resolve().parent, f"{assignment.name}.ipynb"
        notebooks[f"exercises/{name}"] = assignment.exercise, home
        line = f"- `exercises/{name}`, {assignment.points:g} points."
        path = home.parent / "notebooks" / name
        # A notebook with graded cells is not a lesson, and may be the solution itself.
        if path.is_file() and not any(map(role, (lesson := read(path)).cells)):
            notebooks[f"notebooks/{name}"] = lesson, path.parent
            line += f" Its lesson is `notebooks/{name}`."
        listing.append(line)
    files = {
        "README.md": PAGE.format(listing="\n".join(listing), first=assignments[0].name).encode()
    }
    for name, (notebook, home) in notebooks.items():
        within = name.partition("/")[0]
        files |= {f"{within}/{k}": v for k, v in named_files(notebook, home).items()}
    for name, (notebook, _) in notebooks.items():
        text = nbformat.writes(_without_dead_links(notebook, name, {*files, *notebooks}))
        files[name] = (text + "\n").encode()
    return files


def _without_dead_links(notebook: NotebookNode, name: str, present: set[str]) -> NotebookNode:
    """Return a copy in which a link to a page that is not handed out is plain text."""

    def mend(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), unquote(link[3])))
        is_ours = target.endswith((".ipynb", ".md"))
        return link[2] if is_ours and target not in present else link[0]

    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = LINK.sub(mend, cell.source)
    notebook.metadata.setdefault("epicourse", {})["handed_out"] = fingerprint(notebook)
    return notebook
