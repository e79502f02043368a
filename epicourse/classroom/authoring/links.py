"""The Binder and Colab links of a published repository, and their places in the course."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from urllib.parse import quote, urlencode, urlsplit

from ...core.errors import EpicourseError
from ..course import FIRST_LESSON
from ..notebook import read, write
from ..safe_writing import write_whole

OPEN, CLOSE = "<!-- launch -->", "<!-- /launch -->"
ON_COLAB = 'if "google.colab" in str(get_ipython()):  # Colab starts without the course'
# In the background, while the student reads.
COMPILE = 'get_ipython().system_raw("python -m epicourse warm > /dev/null 2>&1 &")'


@dataclass(frozen=True)
class Repository:
    """A public git repository: its address with no ``.git``, and a branch or a tag."""

    address: str
    branch: str

    @classmethod
    def at(cls, address: str, branch: str) -> Self:
        """Read an address as a browser or `git remote` gives it."""
        address = re.sub(
            r"^(?:git@([^:/]+):|ssh://git@([^:/]+)/)", r"https://\1\2/", address.strip()
        )
        address = address.rstrip("/").removesuffix(".git")
        if "@" in address or "?" in address:
            raise EpicourseError("Students will see the address. Take the login or token out.")
        # Both end up in a shell command, so only plain characters will do.
        if not re.fullmatch(r"https?://[\w.-]+(:\d+)?(/[\w.~-]+)+", address, re.ASCII):
            raise EpicourseError("Give a web address, such as https://github.com/OWNER/NAME.")
        if not re.fullmatch(r"\w[\w./+-]*", branch):
            raise EpicourseError(f"{branch!r} is not a plain name of a branch, such as main.")
        repository = cls(address, branch)
        on_github = repository.host == "github.com"
        if "/-/" in address or (on_github and repository.project.count("/") != 1):
            raise EpicourseError("End the address at OWNER/NAME, and give --branch apart.")
        return repository

    @property
    def host(self) -> str:
        """The name of the server."""
        return (urlsplit(self.address).hostname or "").removeprefix("www.")

    @property
    def project(self) -> str:
        """The path on that server."""
        return urlsplit(self.address).path.strip("/")

    def binder(self, path: str) -> str:
        """Return the link that opens a notebook on Binder."""
        provider = {
            "github.com": f"gh/{self.project}",
            "gitlab.com": f"gl/{quote(self.project, safe='')}",
        }.get(self.host, f"git/{quote(self.address, safe='')}")
        opened = urlencode({"urlpath": f"lab/tree/{path}"}, quote_via=quote)
        return f"https://mybinder.org/v2/{provider}/{quote(self.branch, safe='')}?{opened}"

    def colab(self, path: str) -> str | None:
        """Return the link that opens a notebook on Colab, which reads GitHub only."""
        if self.host != "github.com":
            return None
        place = quote(f"{self.project}/blob/{self.branch}/{path}")
        return f"https://colab.research.google.com/github/{place}"

    def nbgitpuller(self, path: str, hub: str | None) -> str:
        """Return the link that copies the repository into a JupyterHub, and opens a notebook."""
        clone = self.project.rpartition("/")[2]  # nbgitpuller names it after the address
        pull = {"repo": self.address, "branch": self.branch, "urlpath": f"lab/tree/{clone}/{path}"}
        hub = (hub or "https://YOUR-HUB").rstrip("/").removesuffix("/hub")
        return f"{hub}/hub/user-redirect/git-pull?{urlencode(pull, quote_via=quote)}"

    def install(self) -> str:
        """Return the line that installs the course into a running notebook."""
        return f"%pip install --quiet git+{self.address}.git@{self.branch}"


def write_links(folder: Path, repository: Repository) -> list[Path]:
    """Put the links in the README and the lessons, in place of any earlier ones.

    A lesson's first code cell also gets the installation for Colab. No output changes.
    """
    readme, paths = folder / "README.md", sorted(folder.glob("notebooks/*.ipynb"))
    if not readme.is_file() or not paths:
        raise EpicourseError(
            f"{folder.resolve()} lacks README.md or notebooks/. Run this in the repository."
        )
    lessons = {path: read(path) for path in paths}  # so that a damaged one stops it before a change
    changed = []
    text = readme.read_text(encoding="utf-8")
    launch = _launch(repository, FIRST_LESSON, "Start with nothing installed")
    if (linked := _placed(text, launch)) != text:
        write_whole(readme, linked.encode())
        changed.append(readme)
    for path, lesson in lessons.items():
        before = [cell.source for cell in lesson.cells]
        first = {cell.cell_type: cell for cell in reversed(lesson.cells)}
        if prose := first.get("markdown"):
            launch = _launch(repository, f"notebooks/{path.name}", "Run this lesson")
            prose.source = _placed(prose.source, launch)
        if code := first.get("code"):
            own = re.sub(rf"(?m)^{re.escape(ON_COLAB)}(?:\n    .*)+\n*", "", code.source)
            code.source = f"{ON_COLAB}\n    {repository.install()}\n    {COMPILE}\n\n{own}"
        if [cell.source for cell in lesson.cells] != before:
            write(lesson, path)
            changed.append(path)
    return changed


def _launch(repository: Repository, path: str, words: str) -> str:
    places = f"[on Binder]({repository.binder(path)})"
    if colab := repository.colab(path):
        places += f" or [on Colab]({colab})"
    return f"{OPEN}\n\n{words}, {places}.\n\n{CLOSE}"


def _placed(text: str, launch: str) -> str:
    """Return the text with ``launch`` where the last one stood, or else beneath the title."""
    if old := re.search(f"{OPEN}.*?{CLOSE}", text, re.DOTALL):
        return text[: old.start()] + launch + text[old.end() :]
    title, _, rest = text.partition("\n")
    return f"{title}\n\n{launch}\n\n{rest.lstrip()}"
