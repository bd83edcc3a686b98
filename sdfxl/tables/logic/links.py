"""Tables of links, `From | To`: the system works while a path of working units joins IN to OUT."""

import heapq
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import product

from sdfxl.errors import InputError, LimitError, located
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import GateKind, Logic, LogicBuilder, depth_first
from sdfxl.tables.cells import Cell, Range, cell_text, word_key
from sdfxl.tables.findings import Findings
from sdfxl.tables.layout import Table, find_header, words_of
from sdfxl.tables.logic.names import Names
from sdfxl.tables.numbers import is_quantity, read_yes_or_no
from sdfxl.tables.vocabulary import concept, words

_ENDS = {"in": Logic.IN, "entree": Logic.IN, "out": Logic.OUT, "sortie": Logic.OUT}
_STARTS, _FINISHES = concept("network start"), concept("network end")
_OTHER_ENDS = dict.fromkeys(_STARTS, Logic.IN) | dict.fromkeys(_FINISHES, Logic.OUT)
_YES_OR_NO = (concept("yes") | concept("no")) - set("01yon")
_MAX_DETOURS = 1_000_000

Link = tuple[int, int]


def find_link_table(cells: Range) -> Table | None:
    return find_header(cells, words("links"), ("From", "To"))


def read_links(table: Table, names: Names, fault_tree: bool, findings: Findings) -> Logic:
    builder, errors = LogicBuilder(len(names.typed)), len(findings.errors)
    _refuse_doubtful_columns(table, names)
    # Beside IN or OUT, a word such as Source is more likely a component that the table lacks.
    keys = (word_key(str(table.cell(row, column))) for row in table.rows for column in ("From", "To"))
    terminals = _OTHER_ENDS | _ENDS if _ENDS.keys().isdisjoint(keys) else _ENDS
    points = partial(_points, names=names, terminals=terminals)
    links: list[Link] = []
    for row in table.rows:
        try:
            starts, ends = table.read(row, "From", points), table.read(row, "To", points)
            pairs = list(product(starts, ends))
            if table.read(row, "Both ways", read_yes_or_no):
                pairs += [(end, start) for start, end in pairs]
            elif Logic.OUT in starts or Logic.IN in ends:
                raise InputError(
                    "the link leaves OUT or enters IN; swap its two ends", table.place(row, "From")
                )
            links += pairs
        except InputError as error:
            findings.refuse(error)
    links = [(start, end) for start, end in links if start not in (end, Logic.OUT) and end != Logic.IN]
    links = list(dict.fromkeys(links))
    table.account(findings)
    with located(table.cells.origin.label):
        top = _path_logic(links, builder) if len(findings.errors) == errors else 0
    return builder.build(top, links=links, from_fault_tree=fault_tree)


def _refuse_doubtful_columns(table: Table, names: Names) -> None:
    """Both ways under another name, or more ends of links."""
    for index, header, values in table.unread():
        is_yes_or_no = {word_key(str(cell)) for cell in values} <= _YES_OR_NO
        is_direction = is_yes_or_no or concept("direction").intersection(words_of(header))
        if is_direction and "Both ways" not in table.columns:
            raise table.cannot_pass_over(index, Message("name it 'Both ways' and fill it with yes or no"))
        if index > table.columns["To"] and names.are_all(values):
            raise table.cannot_pass_over(index, Message("give each link its own row"))


def _points(cell: Cell, names: Names, terminals: Mapping[str, int]) -> list[int]:
    text = cell_text(cell)
    if not text:
        raise InputError("is blank; a link needs both ends: a component, IN or OUT")
    whole = names.find_whole(text) is not None or is_quantity(text)
    parts = [text] if whole else re.split("[;,]", text)
    return [_point(part.strip(), names, terminals) for part in parts]


def _point(name: str, names: Names, terminals: Mapping[str, int]) -> int:
    if name.startswith("[") and name.endswith("]") and names.find_whole(name) is None:
        return names.require(name[1:-1])
    position, end = names.find(name), terminals.get(word_key(name))
    if position is not None and name.casefold() in ("in", "out"):
        raise InputError(
            "'{name}' is both a component and an end of the network; rename the component", name=name
        )
    if position is None and end is not None:
        return end
    return names.require(name)


def _path_logic(links: list[Link], builder: LogicBuilder) -> int:
    """The node that is true when a path exists.

    Units are removed one at a time, and each way through a removed unit becomes a link that carries
    its condition. Taking the unit with the fewest such detours first keeps a network with no loop linear.
    """
    useful = _reachable(Logic.IN, links) & _reachable(Logic.OUT, [(end, start) for start, end in links])
    if Logic.OUT not in useful:
        raise InputError(
            "no path of links leads from IN to OUT; add the missing links, with IN and OUT as ends"
        )
    always = builder.add(GateKind.AND, [])
    onward: dict[int, dict[int, list[int]]] = {point: {} for point in useful}
    backward: dict[int, set[int]] = {point: set() for point in useful}
    for start, end in links:
        if start in useful and end in useful:
            onward[start][end] = [always]
            backward[end].add(start)

    def condition(start: int, end: int) -> list[int]:
        ways = onward[start].pop(end)
        return [] if always in ways else [builder.add(GateKind.OR, ways)]

    def detours(unit: int) -> int:
        return (len(backward[unit]) - (Logic.IN in backward[unit])) * len(onward[unit])

    queue = sorted((detours(unit), unit) for unit in useful if unit >= 0)
    spent = 0
    while queue:
        cost, unit = heapq.heappop(queue)
        if unit not in onward or cost != detours(unit):
            continue
        check_time()
        if (spent := spent + cost) > _MAX_DETOURS:
            raise LimitError("the network has too many loops; make links one-way where flow has a direction")
        arrivals = {
            start: builder.add(GateKind.AND, [*condition(start, unit), unit])
            for start in sorted(backward.pop(unit))
        }
        departures = {end: condition(unit, end) for end in list(onward[unit])}
        del onward[unit]
        for end, departure in departures.items():
            backward[end].discard(unit)
            for start in arrivals.keys() - {end}:
                way = builder.add(GateKind.AND, [arrivals[start], *departure])
                onward[start].setdefault(end, []).append(way)
                backward[end].add(start)
        for neighbour in (*arrivals, *departures):
            if neighbour >= 0:
                heapq.heappush(queue, (detours(neighbour), neighbour))
    return builder.add(GateKind.AND, condition(Logic.IN, Logic.OUT))


def _reachable(origin: int, links: Iterable[Link]) -> set[int]:
    onward: Mapping[int, list[int]] = defaultdict(list)
    for start, end in links:
        onward[start].append(end)
    return set(depth_first([origin], onward.__getitem__))
