"""The process that the xlwings DLL starts for Excel: `start CLASS_ID`. Bare, it checks its imports."""

import os
import sys


def main() -> None:
    # Excel's folder may be a workbook's, where libraries would look for their settings.
    os.chdir(sys.prefix)
    from sdfxl.hosts.excel import server, xlwings_import  # noqa: F401

    if sys.argv[1:]:
        xlwings_import.serve(sys.argv[1])


if __name__ == "__main__":
    main()
