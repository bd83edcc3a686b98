"""The block diagram of logic that was typed as links."""

from collections.abc import Callable

from sdfxl.model import Logic, System
from sdfxl.workbook.language import Language
from sdfxl.workbook.pictures.graphs import arranged, columns_from, graph_picture, plain_arrows
from sdfxl.workbook.pictures.scene import MAX_PICTURES, PAGE_HEIGHT, PAGE_WIDTH, Picture, Shape, labelled
from sdfxl.workbook.style import NAVY, WHITE

_GAP = (52, 24)
_MOST_ARROWS = 120


def network_pictures(system: System, unit_box: Callable[[int], Shape], tr: Language) -> list[Picture]:
    """Columns of units from IN to OUT. Each further picture starts with the last column of the one before."""
    links = dict.fromkeys(link for link in system.logic.links if link[0] != link[1])
    nodes = dict.fromkeys(node for link in links for node in link if node != Logic.OUT)
    inner = [link for link in links if Logic.OUT not in link]
    columns = [*columns_from(Logic.IN, nodes, inner), [Logic.OUT]]
    boxes: dict[int, Shape] = {}
    pages: list[list[list[int]]] = [[]]
    for column in columns:
        kept = _that_fit(column, boxes, lambda node: _box(system.logic, node, unit_box))
        if sum(max(boxes[node].width for node in each) + _GAP[0] for each in [*pages[-1], kept]) > PAGE_WIDTH:
            if len(pages) == MAX_PICTURES:
                break
            pages.append([pages[-1][-1]])
        pages[-1].append(kept)
    pictures, drawn = [], set[tuple[int, int]]()
    for number, page in enumerate(pages, 1):
        placed = arranged(page, boxes, _GAP)
        own = [link for link in links if link[0] in placed and link[1] in placed][:_MOST_ARROWS]
        drawn.update(own)
        title = tr("Block diagram") + (f" {number}" if len(pages) > 1 else "")
        pictures.append(graph_picture(title, placed, plain_arrows(own)))
    key = [tr("The system is up while working units join IN to OUT.")]
    if len(drawn) < len(links):
        left_out = len(links) - len(drawn)
        key.append(tr("{count} of the {total} links are not drawn.", count=left_out, total=len(links)))
    if system.common_causes:
        key.append(tr("Common causes are not drawn."))
    for picture in pictures:
        picture.explain(key)
    return pictures


def _that_fit(column: list[int], boxes: dict[int, Shape], box: Callable[[int], Shape]) -> list[int]:
    height = 0.0
    for index, node in enumerate(column):
        boxes[node] = box(node)
        height += boxes[node].height + _GAP[1]
        if height > PAGE_HEIGHT:
            return column[:index]
    return column


def _box(logic: Logic, node: int, unit_box: Callable[[int], Shape]) -> Shape:
    if 0 <= node < logic.leaf_count:
        return unit_box(node)
    names = {Logic.IN: "IN", Logic.OUT: "OUT"} | {block: name for name, block in logic.blocks.items()}
    box = labelled(names.get(node, ""), least=(40, 26))
    return box._replace(form="roundRect", fill=NAVY, edge=NAVY, colour=WHITE)
