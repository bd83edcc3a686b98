"""The sheet of pictures of a worked example."""

from collections.abc import Sequence
from typing import Any

from sdfxl.functions.arguments import fault_tree_of, system_of
from sdfxl.functions.chains import chain_of
from sdfxl.tables.cells import as_range
from sdfxl.workbook.book import Book
from sdfxl.workbook.pictures import Picture, block_diagram, fault_tree, markov_graph, picture_sheet
from sdfxl.workbook.templates.page import Table


def blocks_of(book: Book, components: Table, logic: Any) -> list[Picture]:
    return block_diagram(system_of(components, logic), book.tr)


def tree_of(book: Book, events: Table, gates: Table) -> list[Picture]:
    return fault_tree(fault_tree_of(events, gates), book.tr)


def graph_of(book: Book, chain: Table, up: str) -> list[Picture]:
    from sdfxl.tables.chains import read_weights

    model = chain_of(chain)
    return markov_graph(model, read_weights(as_range(up, "up"), model), book.tr)


def add_pictures(book: Book, pictures: Sequence[Picture]) -> None:
    """Pictures do not follow the inputs, and the name of their sheet says so."""
    picture_sheet(book, book.tr("Pictures (fixed)"), pictures)
