"""The `sdfxl` command. It imports no library before it can catch Ctrl-C."""

import os
import sys
from typing import Any

INTERRUPTED = 130


def main() -> None:
    sys.unraisablehook = _unraisable
    try:
        from sdfxl import cli

        cli.main()
    except BaseException as error:
        # Ctrl-C comes wrapped in another error from a compiled kernel, or from a library as it loads.
        if not _is_interruption(error):
            raise
        sys.exit(INTERRUPTED)


def _is_interruption(error: BaseException | None) -> bool:
    if error is None or isinstance(error, KeyboardInterrupt):
        return error is not None
    return _is_interruption(error.__cause__ or error.__context__)


def _unraisable(unraisable: Any) -> None:
    """Ctrl-C inside the callbacks of the compiler or of an import would otherwise be printed and ignored."""
    if _is_interruption(unraisable.exc_value):
        sys.stderr.write("\x1b[?25h\n" if sys.stderr.isatty() else "")  # the progress bar hid the cursor
        os._exit(INTERRUPTED)
    sys.__unraisablehook__(unraisable)


if __name__ == "__main__":
    main()
