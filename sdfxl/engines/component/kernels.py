"""Compiled loops over piecewise Chebyshev series, of shape (panels, channels, ORDER)."""

from typing import Any

import numpy as np

from sdfxl.engines.component.chebyshev import ORDER, Floats
from sdfxl.engines.jit import kernel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(ORDER)
_SHARES, _WEIGHTS = (1 + _NODES) / 2, _WEIGHTS / 2
_MEANS, _LEVERS = np.array([_WEIGHTS, _WEIGHTS * _NODES]) @ np.polynomial.chebyshev.chebvander(
    _NODES, ORDER - 1
)
"""The mean of each Chebyshev polynomial over [-1, 1], and that of x times it."""
_STRAIGHT = 1e-5
"""Over this share of its panel, a series is a straight line to ten digits."""
_FAST: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}


@kernel()
def _panel_of(edges: Floats, t: float) -> int:
    """The last edge at or before t; -1 if there is none."""
    return int(np.searchsorted(edges, t, side="right")) - 1


@kernel(**_FAST)
def _value(series: Floats, panel: int, channel: int, x: float) -> float:
    last = before = 0.0
    for k in range(series.shape[2] - 1, 0, -1):
        last, before = series[panel, channel, k] - before + 2 * x * last, last
    return series[panel, channel, 0] + x * last - before


@kernel()
def _add_value(edges: Floats, series: Floats, t: float, weight: float, out: Floats, column: int) -> None:
    panel = min(_panel_of(edges, t), len(series) - 1)
    if panel >= 0 and t <= edges[-1]:
        x = 2 * (t - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
        for channel in range(series.shape[1]):
            out[channel, column] += weight * _value(series, panel, channel, x)


@kernel()
def evaluate(edges: Floats, series: Floats, times: Floats, out: Floats) -> None:
    """Add the curve's values to out[channel, time]. The curve is 0 outside its edges."""
    for column in range(len(times)):
        _add_value(edges, series, times[column], 1.0, out, column)


@kernel(**_FAST)
def convolve(
    law_edges: Floats,
    law_series: Floats,
    atom: float,
    atom_mass: float,
    edges: Floats,
    series: Floats,
    times: Floats,
    out: Floats,
) -> None:
    """Add to out[channel, time] the mean of curve(time - x), for x drawn from a density and one atom.

    Between the edges of both, the integrand is a polynomial that the Gauss rule integrates exactly.
    Each bound is held both as x and as y = time - x, since only the smaller has all its digits.
    """
    order = series.shape[2]  # not the constant: loops of known length are unrolled instead of vectorised
    nodes, last, before, moments = np.empty(order), np.empty(order), np.empty(order), np.empty(order)
    cells, panels = len(law_series), len(series)
    for column in range(len(times)):
        t = times[column]
        if atom_mass > 0:
            _add_value(edges, series, t - atom, atom_mass, out, column)
        if cells == 0 or panels == 0:
            continue
        x, y = law_edges[0], t - law_edges[0]
        if y > edges[-1]:
            x, y = t - edges[-1], edges[-1]
        cell, panel = max(_panel_of(law_edges, x), 0), min(_panel_of(edges, y), panels - 1)
        while cell < cells and panel >= 0:
            cell_end, panel_start = law_edges[cell + 1], edges[panel]
            cell_first = cell_end < t - panel_start if cell_end < panel_start else t - cell_end > panel_start
            next_x, next_y = (cell_end, t - cell_end) if cell_first else (t - panel_start, panel_start)
            length = next_x - x if next_x < y else y - next_y
            if length > 0:
                cell_width, panel_width = cell_end - law_edges[cell], edges[panel + 1] - panel_start
                in_cell, cell_span = 2 * (x - law_edges[cell]) / cell_width - 1, 2 * length / cell_width
                in_panel, panel_span = 2 * (y - panel_start) / panel_width - 1, -2 * length / panel_width
                if length == cell_width and length < _STRAIGHT * panel_width:
                    _whole_cell(law_series, cell, in_panel, panel_span, moments)
                elif length == panel_width and length < _STRAIGHT * cell_width:
                    _whole_panel(law_series, cell, in_cell, cell_span, moments)
                else:
                    _weigh_nodes(law_series, cell, in_cell, cell_span, nodes, last, before)
                    _moments(in_panel, panel_span, nodes, last, before, moments)
                for channel in range(series.shape[1]):
                    total = 0.0
                    for k in range(order):
                        total += series[panel, channel, k] * moments[k]
                    out[channel, column] += total * length
            x, y = next_x, next_y
            cell, panel = (cell + 1, panel) if cell_first else (cell, panel - 1)


@kernel(**_FAST)
def _whole_cell(law_series: Floats, cell: int, start: float, span: float, moments: Floats) -> None:
    """A tiny cell of the density acts as a mass at its centre of gravity."""
    mean = lever = 0.0
    for k in range(len(moments)):
        mean += law_series[cell, 0, k] * _MEANS[k]
        lever += law_series[cell, 0, k] * _LEVERS[k]
    x = start + span * (0.5 + 0.5 * lever / mean if mean > 0 else 0.5)
    last, before = mean, mean * x
    for k in range(len(moments)):
        moments[k] = last
        last, before = 2 * x * last - before, last


@kernel(**_FAST)
def _whole_panel(law_series: Floats, cell: int, start: float, span: float, moments: Floats) -> None:
    """Across a tiny panel of the curve, the density is a straight line."""
    first, last = _value(law_series, cell, 0, start), _value(law_series, cell, 0, start + span)
    for k in range(len(moments)):
        moments[k] = 0.5 * ((first + last) * _MEANS[k] + (first - last) * _LEVERS[k])


@kernel(**_FAST)
def _weigh_nodes(
    law_series: Floats, cell: int, start: float, span: float, nodes: Floats, last: Floats, before: Floats
) -> None:
    """Leave in `last` the density at each Gauss node, times the node's weight."""
    order = len(nodes)
    for node in range(order):
        nodes[node] = 2 * (start + span * _SHARES[node])
        last[node] = before[node] = 0.0
    for k in range(order - 1, 0, -3):
        high, middle, low = law_series[cell, 0, k], law_series[cell, 0, k - 1], law_series[cell, 0, k - 2]
        for node in range(order):
            first = high - before[node] + nodes[node] * last[node]
            before[node] = middle - last[node] + nodes[node] * first
            last[node] = low - first + nodes[node] * before[node]
    constant = law_series[cell, 0, 0]
    for node in range(order):
        last[node] = (constant + 0.5 * nodes[node] * last[node] - before[node]) * _WEIGHTS[node]


@kernel(**_FAST)
def _moments(start: float, span: float, nodes: Floats, last: Floats, before: Floats, moments: Floats) -> None:
    """Sum the weights in `last` against each Chebyshev polynomial, four polynomials a pass."""
    order = len(nodes)
    for node in range(order):
        nodes[node] = 2 * (start + span * _SHARES[node])
        before[node] = 0.5 * last[node] * nodes[node]
    for k in range(0, order, 4):
        sum0 = sum1 = sum2 = sum3 = 0.0
        for node in range(order):
            term0 = last[node]
            term1 = nodes[node] * term0 - before[node]
            term2 = nodes[node] * term1 - term0
            term3 = nodes[node] * term2 - term1
            last[node], before[node] = nodes[node] * term3 - term2, term3
            sum0, sum1, sum2, sum3 = sum0 + term0, sum1 + term1, sum2 + term2, sum3 + term3
        moments[k], moments[k + 1], moments[k + 2], moments[k + 3] = sum0, sum1, sum2, sum3
