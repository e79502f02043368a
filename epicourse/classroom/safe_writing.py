"""Writing a file safely."""

import os
import threading
from pathlib import Path

from ..core.errors import EpicourseError


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that an interruption leaves either the old content or the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except PermissionError:
        raise EpicourseError(
            f"Cannot write {path}. Close it if another program has it open, and try again."
        ) from None
    finally:
        draft.unlink(missing_ok=True)
