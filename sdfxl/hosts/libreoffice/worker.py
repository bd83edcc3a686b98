"""The process that answers LibreOffice's cells: one line of JSON in, one line out.

A request is `{"name", "readings", "language", "notes"}`. A reading is a list of arguments; there are several
when the extension cannot tell which formula is calling. An argument with a layout is `{"rows", "layout"}`,
and with a `"slot"` it is held, to be named by that alone. The notes are `[function, message]` pairs for
SDFXL_ERRORS about calls that got no answer here. A reply is `{"value": ...}` or `{"error": "#VALUE!"}`.
"""

import json
import os
import sys
import threading
import time
from itertools import chain, repeat
from typing import Any

from sdfxl.functions import REGISTRY
from sdfxl.functions.status import record_error
from sdfxl.hosts.dispatch import VALUE_ERROR
from sdfxl.hosts.layout import laid_out
from sdfxl.hosts.session import SESSION
from sdfxl.messages import Message, translated
from sdfxl.tables.cells import Cell, CellError, Range

_held: dict[int | None, Range] = {}


def answer(request: dict[str, Any]) -> dict[str, Any]:
    for function, message in request.get("notes", ()):
        record_error(function, "", message)
    name, language = request["name"], request.get("language", "en")
    names = [each.name for each in REGISTRY[name].arguments] if name in REGISTRY else []
    readings = [list(map(_argument, reading, chain(names, repeat("")))) for reading in request["readings"]]
    result, *others = (SESSION.answer(name, arguments, language=language) for arguments in readings)
    if any(other != result for other in others):
        reason = Message(
            "several formulas give this function the same values in cells of different formats, which "
            "LibreOffice cannot tell apart; give them one format, or type the unit as text, such as 8 h"
        )
        record_error(name, "", translated(reason, language))
        result = VALUE_ERROR
    return {"error": result.code} if isinstance(result, CellError) else {"value": result}


def _argument(sent: Any, name: str) -> Cell:
    if not isinstance(sent, dict):
        return sent
    if "rows" in sent:
        _held[sent.get("slot")] = laid_out(sent["rows"], sent["layout"], name)
    return _held[sent.get("slot")]


def _end_when_orphaned(parent: int) -> None:
    """The end of the input stops an idle worker; this stops a busy one, where orphans change parent."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)


def main() -> None:
    if sys.platform != "win32":
        threading.Thread(target=_end_when_orphaned, args=(os.getppid(),), daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(2, 1)  # whatever a library prints must not pass for a reply
        for line in sys.stdin.buffer:
            replies.write(json.dumps(answer(json.loads(line))).encode("ascii") + b"\n")
            replies.flush()


if __name__ == "__main__":
    main()
