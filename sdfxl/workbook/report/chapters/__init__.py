"""The parts of a report that only some tables call for.

Each is analysed after the common analysis, through `Steps.attempt`, and is None where it does not apply.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from sdfxl.workbook.book import Book
from sdfxl.workbook.report.sections import Section
from sdfxl.workbook.report.sheets.page import Chart
from sdfxl.workbook.report.wording import Wording


class Chapter(ABC):
    key: ClassVar[str]
    data: Any
    """Plain data, which the JSON gives under `key`."""
    opens = False
    """Its sections and its chart come first on the front page."""

    @abstractmethod
    def sections(self, wording: Wording) -> list[Section]:
        """For the front page and the terminal."""

    @abstractmethod
    def add_sheets(self, book: Book, wording: Wording) -> Chart | None:
        """One that opens the report returns the chart for the front page."""
