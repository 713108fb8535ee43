"""Write a file so that a reader sees either the old content or all of the new."""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from tcqlib.runtime.paths import user_path

# On Windows a file cannot be replaced while it is open, and a virus scanner opens each new one.
RETRY_SECONDS = (0.02, 0.1, 0.4)
IN_USE = "it cannot be replaced. If Excel or another program has it open, close it there"


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A draft to write to, which then takes the place of `path`. An OSError names `path`."""
    target = user_path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        put_in_place(draft, target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(draft)):
            raise  # it is about something else
        raise OSError(error.errno, error.strerror, str(target)) from None
    finally:
        with suppress(OSError):  # it is gone already, or was never made
            draft.unlink()


def put_in_place(draft: Path, target: Path) -> None:
    """Move a file onto another, with a short wait if that one is open."""
    for seconds in RETRY_SECONDS:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(seconds)
    try:
        draft.replace(target)
    except PermissionError as error:
        reason = IN_USE if target.is_file() else error.strerror
        raise PermissionError(error.errno, reason, str(target)) from None
