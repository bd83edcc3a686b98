from sdfxl.tables.cells import as_range
from sdfxl.tables.system import read_system


def system(components, logic=None, fault_tree=False):
    return read_system(as_range(components, "components"), as_range(logic, "logic"), fault_tree)


def row(**cells):
    """The one component of a table; an underscore in a header is a space."""
    return system([["Name", *cells], ["A", *cells.values()]]).components[0]


def grid(text):
    """Rows are parted by ' / ' and cells by '|'."""

    def cell(typed):
        try:
            return float(typed)
        except ValueError:
            return typed or None

    return [[cell(typed) for typed in line.split("|")] for line in text.split(" / ")]


def meaning(model):
    """What decides a system's answers, whatever its rows are called and however its logic is written."""

    def law(each):
        return each and (each.family, float(f"{each.mean:.9g}"))

    def stock(index):
        return index is not None and (model.stocks[index].spares, law(model.stocks[index].turnaround))

    used = model.logic.leaves
    rows = [
        (
            law(each.life),
            law(each.repair),
            round(each.probability, 12),
            each.count,
            each.needed,
            each.can_be_dormant,
            each.use,
            each.test_every,
            each.replace_every,
            stock(each.stock),
        )
        for each in (model.components[index] for index in used)
    ]
    truth = []
    for failed in range(2 ** len(used)) if len(used) < 9 else ():
        state = [True] * len(model.components)
        for bit, index in enumerate(used):
            state[index] = not failed >> bit & 1
        truth.append(model.logic.evaluate(state)[model.logic.top])
    return rows, truth
