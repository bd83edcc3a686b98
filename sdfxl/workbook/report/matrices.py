"""The Markov chain generated from a component table, for the reader to see."""

import numpy as np

from sdfxl.engines.exact.budget import budget
from sdfxl.engines.exact.groups import connected, influences, rows_under, series_nodes, subsystem
from sdfxl.engines.exact.refusals import has_constant_rates
from sdfxl.errors import LimitError
from sdfxl.limits import TimeLimitError, check_time
from sdfxl.model import System, expanded
from sdfxl.workbook.report.results import Results

_MOST_STATES = 5000


def fits_a_matrix(system: System) -> bool:
    """A matrix of rates holds no dates, no other laws and no uncertain start."""
    rows = influences(system, system.logic.leaves)
    units = [system.components[row] for row in rows]
    beyond = any(unit.test_every or unit.replace_every or unit.probability for unit in units)
    return not beyond and has_constant_rates(system, rows)


def describe_generated_chain(system: System, results: Results) -> None:
    """That of the whole system or, if it is too large to show, that of its weakest independent part."""
    from sdfxl.engines.exact.export import named_chain
    from sdfxl.engines.markov.solve import CTMC
    from sdfxl.workbook.report.chains import describe_chain

    part = None
    with budget(states=_MOST_STATES):
        try:
            chain, up = named_chain(system)
        except LimitError as error:
            if isinstance(error, TimeLimitError):
                raise
            try:
                chain, up = named_chain(part := _weakest_part(system, results) or system)
            except LimitError:  # a chain that nobody could read is no loss
                check_time()
                return
    start = np.zeros(len(chain.states))
    start[0] = 1.0
    names = [] if part is None else [row.name for row in part.components]
    describe_chain(results, chain, up, CTMC(chain.rates, start), None, names)


def _weakest_part(system: System, results: Results) -> System | None:
    """Of the independent parts in series, the one that holds the most critical row."""
    system = expanded(system)
    nodes = series_nodes(system.logic)
    ties = [influences(system, rows_under(system.logic, [node])) for node in nodes]
    parts = connected(ties)
    for part in parts if len(parts) > 1 and results.importance else ():
        if any(
            system.components[row].name == results.importance[0].name for index in part for row in ties[index]
        ):
            return subsystem(system, [nodes[index] for index in part])
    return None
