"""The process that answers LibreOffice's cells: one line of JSON in, one line out.

A request is `{"name", "arguments", "language", "notes"}`; the notes are `[function, message]` pairs for
SDFXL_ERRORS about calls that got no answer here. A reply is `{"value": ...}` or `{"error": "#VALUE!"}`.
"""

import json
import os
import sys
import threading
import time
from typing import Any

from sdfxl.functions.status import record_error
from sdfxl.hosts.watchdog import call_or_exit
from sdfxl.tables.cells import CellError


def answer(request: dict[str, Any]) -> dict[str, Any]:
    for function, message in request.get("notes", ()):
        record_error(function, "", message)
    result = call_or_exit(request["name"], request["arguments"], language=request.get("language", "en"))
    return {"error": result.code} if isinstance(result, CellError) else {"value": result}


def _end_when_orphaned(parent: int) -> None:
    """The end of the input stops an idle worker; this stops a busy one, where orphans change parent."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)


def main() -> None:
    threading.Thread(target=_end_when_orphaned, args=(os.getppid(),), daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(2, 1)  # whatever a library prints must not pass for a reply
        for line in sys.stdin.buffer:
            replies.write(json.dumps(answer(json.loads(line))).encode("ascii") + b"\n")
            replies.flush()


if __name__ == "__main__":
    main()
