"""Give each student on a roster a notebook of their own, and keep the key."""

import random
import re
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import EpicourseError
from ..authoring.release import make_exercise
from ..notebook import write
from ..safe_writing import digest
from .bank import Family, select, stretch
from .key import Key, Sheet
from .roster import Person, read_roster, squash
from .sheet_notebook import solution_notebook

MAX_TRIES = 200
# Windows keeps these names for devices.
RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


def issue(
    lessons: Sequence[str], roster: Path, seed: str, out: Path, each: int = 2
) -> tuple[Key, int]:
    """Write ``each`` problems a lesson for every student. Return the key, and how many are new.

    Where ``out`` has a key already, its sheets stay as they were issued, and newcomers are added.
    """
    if each < 1:
        raise EpicourseError("--problems must be 1 or more.")
    people, secret = read_roster(roster), stretch(seed)
    families = _chosen(lessons, each, secret)
    key = _key(families, secret, out)
    newcomers = _newcomers(people, key)
    taken = {tuple(problem.wording for problem in sheet.problems) for sheet in key.sheets}
    for person in newcomers:
        key.sheets.append(_deal(person, families, secret, taken, key))
    key.save(out / "key")
    for sheet in key.sheets:
        if not (path := out / "students" / sheet.folder / f"{key.name}.ipynb").exists():
            solution = solution_notebook(key.title, sheet.person.name, sheet.problems)
            write(make_exercise(solution), path)
    return key, len(newcomers)


def _newcomers(people: list[Person], key: Key) -> list[Person]:
    """Return those without a sheet. A name may have changed, or gained an id beside a namesake."""
    known = {squash(sheet.person.name): sheet.person for sheet in key.sheets}
    gone = [known[name] for name in known.keys() - {squash(person.name) for person in people}]

    def is_renamed(new: Person, old: Person) -> bool:  # an id alone may be a row's number
        words = set(re.findall(r"\w+", new.name)) & set(re.findall(r"\w+", old.name))
        return bool(words and set(old.aliases[:1]) & set(new.aliases))

    unknown = sorted((p for p in people if squash(p.name) not in known), key=lambda p: p.name)
    return [new for new in unknown if not any(is_renamed(new, old) for old in gone)]


def _chosen(lessons: Sequence[str], each: int, secret: str) -> list[Family]:
    """Return the families, which are the same for the whole class, so that marks compare."""
    chosen = {}
    for lesson in lessons:
        families = select(lesson)
        random.Random(f"{secret} {families[0].name}").shuffle(families)
        chosen.update({family.name: family for family in families[:each]})
    return list(chosen.values())


def _key(families: list[Family], secret: str, out: Path) -> Key:
    names = [family.name for family in families]
    seal = digest(f"seal {secret}", 16)
    if (out / "key").exists():
        key = Key.load(out / "key")
        if key.seal != seal or [problem.family for problem in key.sheets[0].problems] != names:
            raise EpicourseError(
                f"{out} holds sheets from another seed or other problems, and its key is needed to "
                "grade them. Name another folder in --out."
            )
        return key
    if any((out / "students").glob("*")):
        raise EpicourseError(f"{out / 'students'} is not empty. Name another folder in --out.")
    numbers = list(dict.fromkeys(name[:2] for name in names if name[:2].isdecimal()))
    listed = ", ".join(str(int(number)) for number in numbers)
    plural = "s" if len(numbers) > 1 else ""
    title = f"Problems on lesson{plural} {listed}" if numbers else "Problems"
    return Key("_".join(["sheet", *numbers]), title, seal, [])


def _deal(
    person: Person, families: list[Family], secret: str, taken: set[tuple[str, ...]], key: Key
) -> Sheet:
    for attempt in range(MAX_TRIES):
        problems = [family.problem(f"{secret} {person.name} {attempt}") for family in families]
        if (wordings := tuple(problem.wording for problem in problems)) not in taken:
            taken.add(wordings)
            return Sheet(person, _folder(person.name, key), problems)
    raise EpicourseError(
        f"These problems ran out of variants after {len(taken)} students. Add a lesson, or raise "
        "--problems."
    )


def _folder(name: str, key: Key) -> str:
    """Return the name as a folder that every system allows, and that no other student has."""
    plain = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name)[:60].strip(". ")
    folder = stem = f"_{plain}" if RESERVED.fullmatch(plain) else plain
    used, copies = {sheet.folder.casefold() for sheet in key.sheets}, 1
    while folder.casefold() in used:
        copies += 1
        folder = f"{stem} ({copies})"
    return folder
