"""Ordinary lumping by partition refinement: states with the same future, such as mirror images, merge."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sdfxl.engines.markov.graph import membership, without_loops
from sdfxl.engines.markov.solve import CTMC
from sdfxl.limits import check_time

_SIZES = range(300, 100_000)
"""Smaller chains are solved at once anyway; in larger ones the search costs more than it usually saves."""
_MOST_ROUNDS = 60

Marks = NDArray[np.uint64]


def lumped(ctmc: CTMC) -> CTMC:
    """A smaller chain with the same probabilities for its classes, or the same one."""
    size = len(ctmc.start)
    if size not in _SIZES:
        return ctmc
    matrices = [ctmc.rates, *(calendar.jumps for calendar in ctmc.calendars)]
    marks, count = _scrambled(ctmc.classes.astype(np.uint64)), 0
    for _ in range(_MOST_ROUNDS):
        check_time()
        for matrix in matrices:
            marks = _refined(marks, matrix)
        before, count = count, int(np.count_nonzero(np.diff(np.sort(marks)))) + 1
        if count > 0.8 * size:
            break
        if count == before:
            return _merged(ctmc, marks)
    return ctmc


def _scrambled(values: Marks) -> Marks:
    """The SplitMix64 mixer."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))


def _refined(marks: Marks, matrix: csr_array) -> Marks:
    """States keep equal marks only if they lead, at exactly the same rates, to states with equal marks."""
    edges = _scrambled(marks[matrix.indices] + matrix.data.view(np.uint64))
    running = np.concatenate([np.zeros(1, dtype=np.uint64), np.cumsum(edges)])
    return _scrambled(marks + np.diff(running[matrix.indptr]))


def _merged(ctmc: CTMC, marks: Marks) -> CTMC:
    _, kept, merged = np.unique(marks, return_index=True, return_inverse=True)
    order = np.argsort(kept)  # neighbours stay close in memory
    kept, merged = kept[order], np.argsort(order)[merged]
    into = membership(merged, len(kept))
    calendars = [each._replace(jumps=each.jumps[kept] @ into) for each in ctmc.calendars]
    rates = without_loops(ctmc.rates[kept] @ into)
    return CTMC(rates, ctmc.start @ into, ctmc.classes[kept], calendars, ctmc.allowed)
