"""The Markov graph: every state and rate if there are few, and otherwise groups of states."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sdfxl.laws import Floats
from sdfxl.model.chain import Chain
from sdfxl.workbook.language import Language
from sdfxl.workbook.pictures.graphs import Arrow, arranged, columns_from, graph_picture, plain_arrows
from sdfxl.workbook.pictures.scene import PAGE_HEIGHT, PAGE_WIDTH, Picture, Shape, labelled
from sdfxl.workbook.style import GREEN, GREY, NAVY, ORANGE, PALE_BLUE, PALE_GREEN, PALE_RED, PALE_YELLOW, RED

_MOST_STATES = 16
_MOST_ARROWS = 40
_MOST_STEPS = 5
_LEAST_GAP = 64
_Box = Callable[[NDArray[np.intp]], Shape]
_COLOURS: dict[float | None, tuple[str, str]] = {
    None: (PALE_BLUE, NAVY),
    1: (PALE_GREEN, GREEN),
    0: (PALE_RED, RED),
}


def markov_graph(
    chain: Chain,
    up: Floats | None,
    tr: Language,
    probabilities: Floats | None = None,
    spelled: Callable[[str], str] = str,
) -> list[Picture]:
    """`up` weighs the states from 0 (down) to 1; `probabilities` are those of the long run."""

    def box(states: NDArray[np.intp]) -> Shape:
        name = (
            spelled(chain.states[states[0]]) if len(states) == 1 else tr("{count} states", count=len(states))
        )
        fill, edge = _COLOURS.get(None if up is None else up[states[0]], (PALE_YELLOW, ORANGE))
        detail = "" if probabilities is None else tr.number(float(probabilities[states].sum()), 3)
        plain = labelled(name, detail, widest=112, least=(64, 40), most_lines=5)
        return plain._replace(form="roundRect", fill=fill, edge=edge)

    if is_drawn_whole(chain):
        picture = _whole(chain, up, box, tr)
        key = [tr("Arrows carry rates: solid red towards failure, dashed green towards repair.")]
    else:
        picture = _grouped(chain, up, box, tr)
        grouping = "The {count} states are grouped by the least number of transitions from the first one."
        key = [tr(grouping, count=len(chain.states))]
    if up is not None:
        key.append(tr("Green states are up, and red ones down."))
        key += [tr("Yellow is partly up.")] if np.any((up > 0) & (up < 1)) else []
    picture.explain(
        key + ([] if probabilities is None else [tr("Grey figures are steady-state probabilities.")])
    )
    return [picture]


def is_drawn_whole(chain: Chain) -> bool:
    return len(chain.states) <= _MOST_STATES and chain.rates.nnz <= _MOST_ARROWS


def _spread(columns: list[list[int]], boxes: dict[int, Shape], widest_gap: float) -> dict[int, Shape] | None:
    """The boxes spread over the page, or None if they cannot have room for their arrows."""
    width = sum(max(boxes[node].width for node in column) for column in columns)
    across = min((PAGE_WIDTH - 60 - width) / max(len(columns) - 1, 1), widest_gap)
    down = min((PAGE_HEIGHT - 40 - sum(boxes[n].height for n in c)) / max(len(c) - 1, 1) for c in columns)
    return arranged(columns, boxes, (across, min(down, 90))) if across >= _LEAST_GAP and down >= 20 else None


def _whole(chain: Chain, up: Floats | None, box: _Box, tr: Language) -> Picture:
    rates = chain.rates.toarray()
    links = [(int(start), int(end)) for start, end in np.argwhere(rates > 0)]
    boxes = {state: box(np.array([state])) for state in range(len(chain.states))}
    columns = columns_from(0, boxes, links)
    placed = _spread(columns, boxes, 130) or _snake([state for column in columns for state in column], boxes)
    way_back = columns_from(0, boxes, [(end, start) for start, end in links])
    back, forth = (
        {state: at for at, column in enumerate(each) for state in column} for each in (way_back, columns)
    )
    # A state is worse if it delivers less, else if it is more steps from being as new, else from the start.
    harm = {state: (0 if up is None else -float(up[state]), back[state], forth[state]) for state in boxes}
    arrows = []
    for start, end in links:
        colour = RED if harm[end] > harm[start] else GREEN if harm[end] < harm[start] else GREY
        rate = tr.number(rates[start, end], 3, trim=True)
        arrows.append(Arrow(start, end, rate, colour=colour, dashed=colour == GREEN))
    return graph_picture(tr("Markov graph"), placed, arrows)


def _snake(states: list[int], boxes: dict[int, Shape]) -> dict[int, Shape]:
    """A long thin chain, in lines that run to and fro."""
    placed = {}
    for index, state in enumerate(states):
        line, place = divmod(index, 5)
        box, x = boxes[state], 205 * (4 - place if line % 2 else place)
        placed[state] = box._replace(x=x - box.width / 2, y=140 * line - box.height / 2)
    return placed


def _grouped(chain: Chain, up: Floats | None, box: _Box, tr: Language) -> Picture:
    size = len(chain.states)
    steps = np.full(size, _MOST_STEPS)
    steps[0] = 0
    for step in range(1, _MOST_STEPS):
        steps[((steps == step - 1) @ chain.rates > 0) & (steps > step)] = step
    kinds = np.zeros(size, dtype=np.int64) if up is None else (up < 1).astype(np.int64) + (up == 0)
    groups = 3 * steps + kinds
    boxes, links = {}, []
    for group in np.unique(groups).tolist():
        boxes[group] = box(np.flatnonzero(groups == group))
        reached = np.unique(groups[(groups == group) @ chain.rates > 0]).tolist()
        links += [(group, end) for end in reached if end != group]
    columns = [[group for group in boxes if group // 3 == step] for step in range(_MOST_STEPS + 1)]
    placed = arranged([column for column in columns if column], boxes, (_LEAST_GAP, 70))
    return graph_picture(tr("Markov graph"), placed, plain_arrows(links))
