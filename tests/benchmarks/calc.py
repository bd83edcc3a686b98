"""`sdfxl calc` on one formula a row, filled down a 1,000-row table that each formula reads whole.

Times are CPU seconds with kernels loaded. Run it with another version on the path to compare.
"""

import gc
import io
import time

import openpyxl

from sdfxl.hosts.headless.calc import calculate

ROWS = 1000
TARGET_SECONDS = 5.0
FORMULAS = [
    "=RBD_UNAVAIL({table},A{row})",
    "=RBD_UNAVAIL(A:C,A{row},1000)",
    "=RBD_UNAVAIL({table},,B{row})",
    "=SYSTEM_UNAVAIL({table},A{row})",
    "=VLOOKUP(A{row},RBD_IMPORTANCE({table},,1000),3,FALSE)",
    "=INDEX(RBD_IMPORTANCE({table},,1000),ROW(),2)",
    "=VLOOKUP(A{row},{table},2,FALSE)",
    "=RANK(B{row},$B$2:$B${last})",
    '=COUNTIF($B$2:$B${last},">"&B{row})',
    "=SUMPRODUCT(($C$2:$C${last}=C{row})/$B$2:$B${last})",
]


def filled_down(formula, rows):
    book = openpyxl.Workbook()
    book.active.append(["Name", "MTTF", "MTTR"])
    for row in range(2, rows + 2):
        text = formula.format(table=f"$A$1:$C${rows + 1}", row=row, last=rows + 1)
        book.active.append([f"Unit{row}", 100_000 + 37 * row, 5 + row % 40, None, text])
    book.save(file := io.BytesIO())
    return file.getvalue()


def main():
    gc.set_threshold(200_000)  # as the command does
    for formula in FORMULAS:
        calculate(filled_down(formula, 3), "small.xlsx")
        content, start = filled_down(formula, ROWS), time.process_time()
        problems = calculate(content, "large.xlsx").problems
        seconds = time.process_time() - start
        assert not problems, problems[0]
        print(f"{seconds:6.2f} s  {'met' if seconds < TARGET_SECONDS else 'MISSED':6}  {formula}", flush=True)


if __name__ == "__main__":
    main()
