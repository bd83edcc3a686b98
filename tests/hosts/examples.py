"""`python -m tests.hosts.examples FILE` saves what each function's example gives in an Excel cell here."""

import json
import sys
from pathlib import Path

from sdfxl.functions import REGISTRY
from sdfxl.hosts.dispatch import attempt
from sdfxl.hosts.excel.cells import for_excel


def answers():
    return {name: for_excel(attempt(name, each.example).value) for name, each in REGISTRY.items()}


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(answers()), encoding="ascii")
