"""Splitting logic of any size into pages, for block diagrams and fault trees alike."""

from bisect import bisect
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from sdfxl.model import Logic
from sdfxl.workbook.language import Language
from sdfxl.workbook.pictures.scene import MAX_PICTURES

_MOST_INPUTS = 48
_SMALL_GATE = 4


class Part(NamedTuple):
    """A node, or with `start` the inputs of a gate from that one on."""

    node: int
    start: int = 0


class Outline:
    """Logic with the names of its nodes."""

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.names = {node: name for name, node in reversed(list(logic.blocks.items()))}

    def is_gate(self, node: int) -> bool:
        return bool(self.logic.inputs(node))

    def is_small(self, node: int) -> bool:
        """A gate over a few rows, which does not deserve a page."""
        inputs = self.logic.inputs(node)
        return 0 < len(inputs) <= _SMALL_GATE and not any(map(self.is_gate, inputs))

    @cached_property
    def repeated(self) -> set[int]:
        """The rows that the top reaches by more than one way."""
        ways = Counter({self.logic.top: 1})
        for node in reversed(self.logic.reached([self.logic.top])):
            for below in self.logic.inputs(node):
                ways[below] = min(ways[below] + ways[node], 2)
        return {node for node in self.logic.leaves if ways[node] > 1}


@dataclass
class Page:
    """A part, with `shown` of its inputs, and the gates below it that are opened rather than referred to."""

    outline: Outline
    root: Part
    shown: int
    numbers: dict[Part, int]
    """The page of each part that has one; shared by all pages."""
    opened: set[int] = field(default_factory=set)

    def is_open(self, part: Part) -> bool:
        if part == self.root:
            return self.outline.is_gate(part.node)
        return not part.start and (part.node in self.opened or self.outline.is_small(part.node))

    def below(self, part: Part) -> list[Part]:
        inputs = self.outline.logic.gate(part.node).inputs
        end = part.start + self.shown if part == self.root else len(inputs)
        rest = [Part(part.node, end)] if end < len(inputs) else []
        return [*map(Part, inputs[part.start : end]), *rest]

    def closed(self) -> list[Part]:
        """The gates that this page only refers to, nearest the root first."""
        found, seen, pending = [], set(), deque([self.root])
        while pending:
            part = pending.popleft()
            if part not in seen and self.outline.is_gate(part.node):
                seen.add(part)
                if self.is_open(part):
                    pending.extend(self.below(part))
                else:
                    found.append(part)
        return found

    def name(self, part: Part, tr: Language) -> str:
        if part.start:
            return tr("{count} more", count=len(self.outline.logic.gate(part.node).inputs) - part.start)
        return self.outline.names.get(part.node, "")

    def title(self, kind: str, tr: Language) -> str:
        """`Fault tree 3: Pumps`, or the kind alone when there is one page."""
        if len(self.numbers) == 1:
            return kind
        title, name = f"{kind} {self.numbers[self.root]}", self.outline.names.get(self.root.node, "")
        title = tr("{title}: {name}", title=title, name=name) if name else title
        return tr("{title} (continued)", title=title) if self.root.start else title


def pages_of(outline: Outline, fits: Callable[[Page], bool]) -> list[Page]:
    """The top first, then the parts that it refers to, as long as pages are left."""
    numbers = {Part(outline.logic.top): 1}
    pages: list[Page] = []
    while len(pages) < len(numbers):
        page = _filled(outline, list(numbers)[len(pages)], numbers, fits)
        pages.append(page)
        for part in page.closed():
            if len(numbers) < MAX_PICTURES:
                numbers.setdefault(part, len(numbers) + 1)
    return pages


def _filled(outline: Outline, root: Part, numbers: dict[Part, int], fits: Callable[[Page], bool]) -> Page:
    left = len(outline.logic.gate(root.node).inputs) - root.start if outline.is_gate(root.node) else 0
    most = min(left, _MOST_INPUTS)
    page = Page(outline, root, most, numbers)
    if not fits(page):
        fitting = bisect(range(2, most), False, key=lambda shown: not fits(replace(page, shown=shown)))
        page.shown = 1 + fitting
    for node in _candidates(page):
        page.opened.add(node)
        if not fits(page):
            page.opened.remove(node)
    return page


def _candidates(page: Page) -> Iterator[int]:
    tried: set[Part] = set(page.numbers)
    while fresh := [part for part in page.closed() if part not in tried and not part.start]:
        tried.update(fresh)
        yield from (node for node, _ in fresh if len(page.outline.logic.gate(node).inputs) <= _MOST_INPUTS)
