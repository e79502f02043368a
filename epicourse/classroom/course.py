"""Find the course that came with the package, copy it to a folder, and open it."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..core.errors import EpicourseError
from .jupyter import CONFIG
from .safe_writing import digest, write_whole

FIRST_LESSON = "notebooks/00_start_here.ipynb"
FOLDERS = ("notebooks", "exercises", "docs")
# Records each file as it was copied, which tells a student's change from an older version.
RECORD = ".epicourse.json"
PACKAGE = Path(__file__).resolve().parents[1]
CODE_LINK = re.compile(r"\]\(\.\./epicourse/([\w/]+\.py)[)#]")


@dataclass
class Copied:
    """The files that a copy wrote, and those it left because they had been changed."""

    written: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def source() -> Path:
    """Return the folder that holds notebooks/ and solutions/: in the package, or the checkout."""
    for folder in (PACKAGE / "_course", PACKAGE.parent):
        if (folder / "notebooks").is_dir():
            return folder
    raise EpicourseError("This installation of epicourse has no lessons. Install it again.")


def copy_course(target: Path, *, solutions: bool = False) -> Copied:
    """Copy the course into ``target``, or bring a copy up to date. A changed file is kept."""
    if target.exists() and not target.is_dir():
        raise EpicourseError(f"{target} is a file. Name a folder for the course.")
    origin, record, result = source(), _read_record(target), Copied()
    if target.resolve() == origin:
        return result
    target.mkdir(parents=True, exist_ok=True)
    folders = (*FOLDERS, "solutions") if solutions else FOLDERS
    for name, path in _files(origin, folders).items():
        content, copy = path.read_bytes(), target / name
        present = digest(copy.read_bytes()) if copy.is_file() else None
        if present != digest(content):
            if os.path.lexists(copy) and (present is None or present != record.get(name)):
                result.kept.append(name)
                continue
            write_whole(copy, content)
            result.written.append(name)
        record[name] = digest(content)
    write_whole(target / RECORD, json.dumps(record, indent=1).encode())
    return result


def _files(origin: Path, folders: Sequence[str]) -> dict[str, Path]:
    """Return the files in these folders, and the code that they link to, by name in a copy."""
    paths = sorted(path for folder in folders for path in (origin / folder).rglob("*"))
    named = {path.relative_to(origin).as_posix(): path for path in paths if path.is_file()}
    files = {name: path for name, path in named.items() if "/." not in name}
    for path in list(files.values()):
        for link in CODE_LINK.findall(path.read_text(encoding="latin-1")):
            # Without this file the copy is only for reading: Python prefers the real package.
            if link != "__init__.py" and (PACKAGE / link).is_file():
                files[f"epicourse/{link}"] = PACKAGE / link
    return files


def _read_record(target: Path) -> dict[str, str]:
    try:
        return dict(json.loads((target / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}  # then every file that differs counts as changed


def lab_arguments(folder: Path, extra: Sequence[str]) -> list[str]:
    """Return JupyterLab's arguments: the first lesson, on loopback, unless ``extra`` differs."""
    given = {word.partition("=")[0].lstrip("-").rpartition(".")[2] for word in extra}
    defaults = {
        f"--ServerApp.root_dir={folder.resolve()}": {"root_dir", "notebook-dir", "notebook_dir"},
        f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}": {"default_url"},
        "--ServerApp.ip=127.0.0.1": {"ip", "sock"},
    }
    return [*(option for option, names in defaults.items() if not names & given), *extra]


def open_lab(folder: Path, extra: Sequence[str] = ()) -> None:
    """Run JupyterLab on the course in ``folder`` until it is shut down."""
    from jupyterlab.labapp import LabApp

    # pip installs these settings too, but not where JupyterLab looks in every kind of environment.
    searched = [os.environ.get("JUPYTER_CONFIG_PATH"), str(CONFIG)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, searched))
    LabApp.launch_instance(lab_arguments(folder, extra))
