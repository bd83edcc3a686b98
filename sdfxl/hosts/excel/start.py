"""The process that the xlwings DLL starts for Excel: `start CLASS_ID`. Bare, it checks its imports.

The DLL freezes Excel for two minutes unless this process registers its class or ends, so it soon does either.
"""

import faulthandler
import os
import sys

START_SECONDS = 30


def main() -> None:
    # Excel's folder may be a workbook's, where libraries would look for their settings.
    os.chdir(sys.prefix)
    if class_id := sys.argv[1:2]:
        faulthandler.dump_traceback_later(START_SECONDS, exit=True, file=os.open(os.devnull, os.O_WRONLY))
    from sdfxl.hosts.excel.xlwings_import import serve

    faulthandler.cancel_dump_traceback_later()
    if class_id:
        serve(*class_id)
    else:
        from sdfxl.hosts.excel import server  # noqa: F401


if __name__ == "__main__":
    main()
