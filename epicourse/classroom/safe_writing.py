"""Write a file whole or not at all, and know its content again by a digest."""

import hashlib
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


def digest(content: bytes | str, length: int = 64) -> str:
    """Return the first ``length`` hexadecimal digits of the SHA-256 of the content."""
    raw = content.encode(errors="replace") if isinstance(content, str) else content
    return hashlib.sha256(raw).hexdigest()[:length]
