"""The report of a fault tree that has no probabilities: its minimal cut sets, the shortest first."""

from sdfxl.engines.boolean.cut_sets import cut_sets
from sdfxl.model import System
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.sections import Line, Section
from sdfxl.workbook.report.sheets.page import MOST_ROWS, Page
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.text import shortened


class CutSetsAlone(Chapter):
    key, opens = "cut_sets", True

    def __init__(self, system: System) -> None:
        """All its events have one same probability, which is never shown."""
        found = cut_sets(system, 0.0, MOST_ROWS)
        self.data = {"total": found.total, "shortest": sorted((each.names for each in found.sets), key=len)}

    def sections(self, wording: Wording) -> list[Section]:
        section = self._listing(wording)
        return [section._replace(rows=[(order, shortened(text, 150)) for order, text in section.rows[:10]])]

    def add_sheets(self, book: Book, wording: Wording) -> None:
        section, page = self._listing(wording), Page(book, wording.tr("Cut sets"), (7, 80))
        page.title(note=section.lines[0].text)
        page.table(section.header, section.rows)

    def _listing(self, wording: Wording) -> Section:
        tr, rows = wording.tr, [(len(names), wording.cut_set(names)) for names in self.data["shortest"]]
        total = tr("Minimal cut sets in all: {count}.", count=wording.count(self.data["total"]))
        return Section(tr("Minimal cut sets"), (tr("Order"), tr("Set")), rows, [Line(total)], spans=(1, 5))
