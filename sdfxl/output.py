"""Writing files so that each appears whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sdfxl.errors import InputError
from sdfxl.messages import Message

_CLOSE_IT = Message("close it if it is open in Excel or LibreOffice, or choose another name")


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that cannot be written. Call it before long work, so that none is lost."""
    try:
        if path.is_dir():
            raise InputError("is a folder; give the name of a file", str(path))
        if not path.parent.is_dir():
            raise InputError(
                "the folder {parent} does not exist; create it first", str(path), parent=path.parent
            )
        if not path.exists():
            return
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError("is the input, which is never changed; choose another name", str(path))
        # Windows locks an open workbook; elsewhere only the program's lock file tells.
        for lock in (f"~${path.name}", f".~lock.{path.name}#"):
            if path.with_name(lock).exists():
                raise InputError(
                    "is in use; {remedy} (if it is not open, delete {lock} beside it)",
                    str(path),
                    remedy=_CLOSE_IT,
                    lock=lock,
                )
        path.open("r+b").close()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_whole(path: Path, content: bytes, inputs: Iterable[Path] = ()) -> None:
    """Write beside `path`, then move into place."""
    check_output(path, inputs)
    partial = path.with_name(f".sdfxl-{uuid.uuid4().hex[:12]}.part")
    try:
        partial.write_bytes(content)
        os.replace(partial, path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _unwritable(path: Path, error: OSError) -> InputError:
    remedy = _CLOSE_IT if isinstance(error, PermissionError) else Message("choose another name or folder")
    return InputError(
        "cannot be written ({reason}); {remedy}", str(path), reason=error.strerror or error, remedy=remedy
    )
