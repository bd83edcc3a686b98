"""The shift-and-invert Arnoldi method: a large chain through time, at a cost that ignores its stiffness.

Uniformisation takes the first steps. Each later window of time is covered by one Krylov space of
(shift - Q)^-1, on which the chain is a sum of a few exponentials. The error is estimated from a smaller
space, and a time at which it is too large is left to the caller.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, bicgstab

from sdfxl.engines.markov import kernels
from sdfxl.engines.markov.graph import UNDERFLOW, Graph, Indices, Mask, membership
from sdfxl.engines.markov.uniformisation import Uniformisation
from sdfxl.laws import Floats
from sdfxl.limits import check_time

Complex = NDArray[np.complex128]

_FIRST_STEPS, _FIRST_WORK = 100, 1e7
_SPANS = 2.0 ** np.arange(-4, 11)
"""The times at which a window is checked, as multiples of its beginning."""
_LEAST_SPANS = 9
_TOLERANCE, _SOLVER_TOLERANCE = 1e-10, 1e-13
_MOST_VECTORS, _MOST_NUMBERS, _LAG = 60, 40_000_000, 2
_MOST_STEPS = 1e8
"""A window that begins later than so many mean stays has too ill-conditioned a system."""


class _Modes(NamedTuple):
    """At t, the values are `exp(t * rates) @ amplitudes`."""

    rates: Complex
    amplitudes: Complex

    def at(self, t: Floats) -> Floats:
        return (np.exp(np.outer(t, self.rates)) @ self.amplitudes).real

    def integral(self, t: Floats) -> Floats:
        return (np.expm1(np.outer(t, self.rates)) / self.rates @ self.amplitudes).real


class _Window(NamedTuple):
    begin: float
    end: float
    modes: _Modes
    rougher: _Modes
    """Those of a smaller space. Both are by class."""
    spent: Floats
    """By class, until the beginning."""


class Krylov:
    """`allowed` gives the error that rows of probabilities by class may have; `limit`, the long run."""

    def __init__(
        self,
        graph: Graph,
        start: Floats,
        classes: Indices,
        count: int,
        allowed: Callable[[Floats], Floats],
        limit: Callable[[], Floats],
    ) -> None:
        self._graph, self._start, self._classes = graph, start, classes
        self._allowed, self._limit = allowed, limit
        self._members = membership(classes, count)
        self._first = max(_FIRST_STEPS, _FIRST_WORK / graph.rates.nnz) / float(graph.exits.max())
        self._progress: tuple[tuple[_Window, ...], tuple[float, Floats, Floats] | None] | None = None
        """The windows so far, and the time, vector and times spent from which another can begin."""

    def observe(self, times: Floats) -> tuple[Floats, Floats, Mask]:
        """Probabilities by class at each time, their means until then, and which times are not answered."""
        values, means = np.zeros((2, len(times), self._members.shape[1]))
        waiting = np.ones(len(times), dtype=np.bool_)
        for window in self._windows(float(times.max())) if times.max() > self._first else ():
            rows = np.flatnonzero((times > window.begin) & (times <= window.end))
            t = times[rows] - window.begin
            fine, rough = (
                np.vstack([each.at(t), (window.spent + each.integral(t)) / times[rows, None]])
                for each in (window.modes, window.rougher)
            )
            values[rows], means[rows] = np.split(fine, 2)
            # What the inner solver leaves is the same in both spaces, so their difference does not show it.
            error = np.abs(fine - rough) + _SOLVER_TOLERANCE * np.sqrt(np.abs(fine))
            waiting[rows] = ~(error <= self._allowed(fine)).all(axis=1).reshape(2, -1).all(axis=0)
        return np.maximum(values, 0.0), np.maximum(means, 0.0), waiting

    def _windows(self, horizon: float) -> tuple[_Window, ...]:
        if (progress := self._progress) is None:
            flow = Uniformisation(self._graph, self._classes, self._members.shape[1])
            (vector,), (spent,) = flow.carry(self._start[None], self._first)
            progress = (), (self._first, vector, spent)
        windows, edge = progress
        while edge and edge[0] < horizon:
            begin, vector, spent = edge
            edge = None
            if len(windows) > 1 and (steady := self._steady(vector)):
                windows += (_Window(begin, np.inf, steady, steady, spent),)
            elif begin * self._graph.exits.max() < _MOST_STEPS and (found := self._arnoldi(vector, begin)):
                basis, span, *both = found
                modes, rougher = (
                    _Modes(each.rates, each.amplitudes @ (basis[: len(each.rates)] @ self._members))
                    for each in both
                )
                windows += (_Window(begin, begin + span, modes, rougher, spent),)
                vector = np.maximum(both[0].at(np.array([span]))[0] @ basis, 0.0)
                edge = begin + span, vector / vector.sum(), spent + modes.integral(np.array([span]))[0]
        self._progress = windows, edge
        return windows

    def _steady(self, vector: Floats) -> _Modes | None:
        """The long run, if the vector has reached it."""
        limit = self._limit()
        gap, by_class = np.abs(vector - limit) @ self._members, limit[None] @ self._members
        has_settled = (gap <= self._allowed(by_class)).all()
        return _Modes(np.array([-1e-305 + 0j]), by_class + 0j) if has_settled else None

    def _arnoldi(self, vector: Floats, begin: float) -> tuple[Floats, float, _Modes, _Modes] | None:
        """A basis, how long it stays accurate, and the modes of the coordinates in it and in a part of it."""
        shift, size = 1 / begin, self._graph.size
        transitions, stays = kernels.transitions_of(self._graph.inflows), 1 / (self._graph.exits + shift)
        # Scaled by the root of its probability, a state counts even if it is rare, and Q is nearly symmetric.
        likely = vector.copy()
        for _ in range(6):
            kernels.sweep(transitions, stays, shift * np.maximum(vector, likely), likely)
        scale = np.sqrt(np.maximum(vector, likely) + UNDERFLOW)

        def swept(supply: Floats, scaled: Floats) -> Floats:
            check_time()
            kernels.sweep(transitions, stays, supply, result := scaled * scale)
            return result / scale

        nothing, most = np.zeros(size), min(_MOST_VECTORS, _MOST_NUMBERS // size)
        system = LinearOperator((size, size), lambda scaled: scaled - swept(nothing, scaled), dtype=float)
        basis, hessenberg = np.empty((most + 1, size)), np.zeros((most + 1, most))
        length = float(np.linalg.norm(vector / scale))
        basis[0] = vector / scale / length
        history: list[_Modes] = []
        for k in range(most):
            supply = swept(shift * basis[k] * scale, nothing)
            norm = np.linalg.norm(supply) or 1.0
            solved, failed = bicgstab(system, supply / norm, rtol=_SOLVER_TOLERANCE, maxiter=100)
            if failed > 0 or not 0 < np.linalg.norm(solved) < np.inf:
                return None
            solved *= norm
            for _ in range(2):
                hessenberg[: k + 1, k] += (overlap := basis[: k + 1] @ solved)
                solved -= overlap @ basis[: k + 1]
            hessenberg[k + 1, k] = np.linalg.norm(solved)
            basis[k + 1] = solved / max(hessenberg[k + 1, k], UNDERFLOW)
            values, vectors = np.linalg.eig(hessenberg[: k + 1, : k + 1].astype(np.complex128))
            rates = shift * (1 - 1 / values)
            amplitudes = vectors.T * np.linalg.solve(vectors, length * np.eye(k + 1)[0])[:, None]
            history.append(_Modes(np.minimum(rates.real, -1e-30 * shift) + 1j * rates.imag, amplitudes))
            if k >= _LAG:
                change = history[-1].at(begin * _SPANS)
                change[:, :-_LAG] -= history[-1 - _LAG].at(begin * _SPANS)
                spans = int(np.cumprod(np.linalg.norm(change, axis=1) < _TOLERANCE).sum())
                if spans >= _LEAST_SPANS:
                    return basis[: k + 1] * scale, begin * _SPANS[spans - 1], history[-1], history[-1 - _LAG]
        return None
