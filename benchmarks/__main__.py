"""Run the benchmarks that are named, or all of them, and print their tables in Markdown."""

import argparse
import platform
from importlib import import_module, metadata, util

import psutil

PARTS = ("solvers", "one_call", "first_calls", "sliders", "scaling", "lessons", "grading")
PACKAGES = (
    "numba",
    "numpy",
    "scipy",
    "diffrax",
    "jax",
    "heyoka",
    "rebop",
    "jitcdde",
    "pycaputo",
    "nbgrader",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    if missing := [name for name in PACKAGES if not util.find_spec(name)]:
        parser.error(f'{", ".join(missing)} missing. Run: pip install -e ".[bench]"')
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in PACKAGES)
    print(f"{psutil.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(versions, flush=True)
    import_module("epicourse.solvers.warm").warm()
    for part in parts:
        print(f"\n## {part}\n", flush=True)
        import_module(f"benchmarks.{part}").report()


if __name__ == "__main__":
    main()
