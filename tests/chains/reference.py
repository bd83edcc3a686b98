"""Chains with known answers, and answers worked out in high precision."""

import mpmath
import numpy as np

from sdfxl.engines.markov.graph import rate_matrix
from sdfxl.engines.markov.solve import CTMC

DIGITS = 120


def first_state(size):
    return np.eye(1, size)[0]


def generator(rates):
    matrix = mpmath.matrix(rates.toarray().tolist())
    for i in range(matrix.rows):
        matrix[i, i] = -mpmath.fsum(matrix[i, :])
    return matrix


def floats(matrix):
    return np.array([float(value) for value in matrix])


def exact_flow(rates, t):
    """exp(Qt) and its integral, from the exponential of one matrix twice as large."""
    size = rates.shape[0]
    both = mpmath.zeros(2 * size)
    both[:size, :size], both[:size, size:] = generator(rates), mpmath.eye(size)
    result = mpmath.expm(both * t)
    return result[:size, :size], result[:size, size:]


@mpmath.workdps(DIGITS)
def exact_transient(rates, start, t):
    at, spent = exact_flow(rates, t)
    row = mpmath.matrix([start.tolist()])
    return floats(row * at), floats(row * spent / t)


@mpmath.workdps(DIGITS)
def exact_stationary(rates):
    size = rates.shape[0]
    matrix = generator(rates).T
    matrix[0, :] = mpmath.ones(1, size)
    return floats(mpmath.lu_solve(matrix, mpmath.matrix(first_state(size).tolist())))


@mpmath.workdps(DIGITS)
def exact_time_to_last(rates):
    last = rates.shape[0] - 1
    return float(mpmath.lu_solve(-generator(rates)[:last, :last], mpmath.ones(last, 1))[0])


def stiff_chain(seed, size=5):
    """A ring, so irreducible, with more transitions at random, and rates up to twelve decades apart."""
    random = np.random.default_rng(seed)
    sources = [*range(size), *random.integers(size, size=size)]
    targets = [*range(1, size), 0, *random.integers(size, size=size)]
    return rate_matrix(sources, targets, 10 ** random.uniform(-10, 2, 2 * size), size)


def birth_death(births, deaths):
    lower = np.arange(len(births))
    return rate_matrix([*lower, *(lower + 1)], [*(lower + 1), *lower], [*births, *deaths], len(births) + 1)


class Units:
    """Independent repairable units as one chain. Bit i of a state is set while unit i is failed."""

    def __init__(self, failures, repairs):
        self.failures, self.repairs = np.array(failures, dtype=float), np.array(repairs, dtype=float)
        self.size = 2 ** len(failures)
        states, bits = np.arange(self.size)[:, None], 1 << np.arange(len(failures))
        self.failed = (states & bits) > 0
        values = np.where(self.failed, self.repairs, self.failures)
        sources = np.broadcast_to(states, values.shape)
        self.rates = rate_matrix(sources.ravel(), (states ^ bits).ravel(), values.ravel(), self.size)
        self.start = first_state(self.size)
        self.failed_count = self.failed.sum(axis=1)

    def at(self, t):
        total = self.failures + self.repairs
        down = -np.expm1(-total * t) * self.failures / total
        up = (self.repairs + self.failures * np.exp(-total * t)) / total
        return np.where(self.failed, down, up).prod(axis=1)

    def by_count(self, t):
        return np.bincount(self.failed_count, self.at(t))


def long_run(rates, start):
    return CTMC(rates, start).limit
