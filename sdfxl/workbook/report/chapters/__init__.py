"""The parts of a report that only some tables call for. Each module here has one function,

    analyse(system: System, found: FoundSystem, steps: Steps, simulation: Simulation) -> Chapter | None

which runs after the common analysis, works through `steps.attempt`, and gives None if it does not apply.
"""

from __future__ import annotations

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sdfxl.engines.analysis.simulation import Simulation
    from sdfxl.model import System
    from sdfxl.tables.study import FoundSystem
    from sdfxl.workbook.book import Book
    from sdfxl.workbook.report.sections import Section
    from sdfxl.workbook.report.sheets.page import Chart
    from sdfxl.workbook.report.steps import Steps
    from sdfxl.workbook.report.wording import Wording


class Chapter(ABC):
    key: str
    data: Any
    """Plain data, which the JSON gives under `key`."""
    opens = False
    """Its sections and its chart come first on the front page."""
    is_check = False
    """Its sections go with the methods, and not on the front page."""

    @abstractmethod
    def sections(self, wording: Wording) -> list[Section]:
        """For the front page and the terminal."""

    @abstractmethod
    def add_sheets(self, book: Book, wording: Wording) -> Chart | None:
        """Returns its main chart."""


def chapters_of(
    system: System, found: FoundSystem, steps: Steps, simulation: Simulation
) -> Iterator[Chapter]:
    for module in pkgutil.iter_modules(__path__):
        if chapter := import_module(f"{__name__}.{module.name}").analyse(system, found, steps, simulation):
            yield chapter
