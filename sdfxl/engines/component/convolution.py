"""Convolution of tabulated distributions with curves, exact on their Chebyshev panels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.piecewise import NOTHING, Piecewise, kernels, tabulate
from sdfxl.laws import Floats

LAW_TOLERANCE = 1e-10
SUM_TOLERANCE = 1e-9
"""Looser, so that a sum does not chase the errors of its terms."""


@dataclass(frozen=True)
class Distribution:
    """A density, and perhaps one time with a probability of its own. Their total may be less than 1."""

    density: Piecewise = NOTHING
    atom: float = 0.0
    atom_mass: float = 0.0

    @classmethod
    def of(cls, duration: Duration, finest: float, after: float = 0.0, until: float = np.inf) -> Distribution:
        """The part of a duration's law between two times. Each panel holds exactly its probability."""
        atom, atom_mass = duration.atom
        atom_mass *= after < atom <= until
        if duration.is_fixed:
            return cls(NOTHING, atom, atom_mass)
        edges = _edges(duration.landmarks, max(after, duration.start), min(until, duration.landmarks[-1]))
        table = tabulate(duration.density, edges, finest, LAW_TOLERANCE, density=True)
        edges = table.edges
        ends = np.minimum(edges[1:], atom * (1 - 2e-12)) if atom else edges[1:]
        masses = duration.between(edges[:-1], ends)
        scale = np.where(table.areas[:, 0] > 0, masses / table.areas[:, 0], 0.0)
        return cls(Piecewise(edges, table.series * scale[:, None, None]), atom, atom_mass)

    def delayed(self, curve: Piecewise, t: Floats) -> Floats:
        """The mean of curve(t - x), as (channels, times)."""
        out = np.zeros((curve.series.shape[1], len(t)))
        density, atom, mass = self.density, float(self.atom), float(self.atom_mass)
        kernels().convolve(density.edges, density.series, atom, mass, curve.edges, curve.series, t, out)
        return out

    def beyond(self, t: Floats) -> Floats:
        return self.density.remainder(t)[0] + self.atom_mass * (t < self.atom)

    @property
    def mass(self) -> float:
        return float(self.density.areas.sum()) + self.atom_mass

    @property
    def end(self) -> float:
        return max(float(self.density.edges[-1]), self.atom)

    def scaled(self, factor: float) -> Distribution:
        density = Piecewise(self.density.edges, self.density.series * factor)
        return Distribution(density, self.atom, self.atom_mass * factor)


def finest_for(*durations: Duration) -> float:
    """A time so short that hardly any of these has ended by then."""
    return max(min(min(each.quantile(1e-9), 1e-9 * each.quantile(0.5)) for each in durations), 1e-280)


def survival_curve(duration: Duration, finest: float, until: float) -> Piecewise:
    edges = _edges(duration.landmarks, 0.0, min(until, duration.landmarks[-1]))
    return tabulate(lambda t: duration.exact_tails(t)[0], edges, finest, LAW_TOLERANCE)


def edges_of_sum(first: Duration, second: Duration, after: float, until: float) -> Floats:
    """Where to start tabulating the sum of two durations, the first being longer than `after`."""
    one, other = (np.append(each.landmarks, each.start) for each in (first, second))
    one = np.append(one[one > after], max(after, first.start))
    kinks = np.add.outer(np.append(first.kinks[first.kinks > after], one.min()), [*second.kinks, other.min()])
    middles = [one + max(second.quantile(0.5), other.min()), other + max(first.quantile(0.5), one.min())]
    marks = np.concatenate([kinks.ravel(), *middles])
    return _edges(marks, one.min() + other.min(), min(until, one.max() + other.max()))


def density_of_sum(one: Distribution, other: Distribution, edges: Floats, finest: float) -> Piecewise:
    """Of two distributions that do not both have an atom."""

    def density(t: Floats) -> Floats:
        return one.delayed(other.density, t) + other.atom_mass * one.density(t - other.atom)

    return tabulate(density, edges, finest, SUM_TOLERANCE, density=True)


def _edges(marks: Floats, start: float, end: float) -> Floats:
    return np.append(marks[(marks > start) & (marks < end)], [start, max(start, end)])
