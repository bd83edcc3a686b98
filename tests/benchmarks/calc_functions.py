"""Every ordinary function of `sdfxl calc` against LibreOffice and mpmath, on more calls than in the tests.

python -m tests.benchmarks.calc_functions [CALLS_OF_EACH_KIND]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.headless import catalogue
from tests.headless.comparison import compared


def main(count=100):
    called = list(catalogue.calls(int(count), seed=1))
    with tempfile.TemporaryDirectory() as folder:
        results = list(compared(called, "soffice", Path(folder)))
    for result in results:
        if result[0] == "DIFFERENT":
            print(*result[1:])
    print(f"{len(called):,} calls of {len({name for name, _ in called})} functions")
    for verdict, total in Counter(result[0] for result in results).most_common():
        print(f"{total:7,}  {verdict}")


if __name__ == "__main__":
    main(*sys.argv[1:])
