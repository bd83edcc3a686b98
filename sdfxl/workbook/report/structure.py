"""The report of a fault tree that has no probabilities: its minimal cut sets, the shortest first."""

from sdfxl.engines.boolean.cut_sets import cut_sets
from sdfxl.model import System
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.sections import Line, Section
from sdfxl.workbook.report.sheets.page import FIRST_ROW, MOST_ROWS, titled_sheet
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.text import shortened


class CutSetsAlone(Chapter):
    key, opens = "cut_sets", True

    def __init__(self, system: System) -> None:
        """All its events have one same probability, which is never shown."""
        found = cut_sets(system, 0.0, MOST_ROWS)
        self.data = {
            "total": found.total,
            "shortest": sorted((list(each.names) for each in found.sets), key=len),
        }

    def sections(self, wording: Wording) -> list[Section]:
        tr = wording.tr
        rows = [(len(names), shortened(", ".join(names) or "∅", 150)) for names in self.data["shortest"][:10]]
        return [
            Section(
                tr("Minimal cut sets"), (tr("Order"), tr("Set")), rows, (1, 5), [Line(self._total(wording))]
            )
        ]

    def add_sheets(self, book: Book, wording: Wording) -> None:
        tr = wording.tr
        sheet = titled_sheet(book, tr("Cut sets"), self._total(wording), 2, (7, 80))
        rows = [(len(names), ", ".join(names) or "∅") for names in self.data["shortest"]]
        sheet.table(FIRST_ROW, 1, [tr("Order"), tr("Set")], rows)

    def _total(self, wording: Wording) -> str:
        return wording.tr("Minimal cut sets in all: {count}.", count=wording.count(self.data["total"]))
