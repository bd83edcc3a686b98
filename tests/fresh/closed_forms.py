"""Textbook formulas for the intended answers, which owe nothing to sdfxl."""

from datetime import date
from math import comb, exp, gamma, log, prod

__all__ = ["av", "days", "exp", "gamma", "kofn", "log", "par", "pfd", "prod"]


def av(mttf, mttr):
    return mttf / (mttf + mttr)


def par(*probabilities):
    return 1 - prod(1 - each for each in probabilities)


def kofn(k, n, p):
    return sum(comb(n, i) * p**i * (1 - p) ** (n - i) for i in range(k, n + 1))


def pfd(rate, period, k=1, n=1, beta=0):
    """First-order PFDavg of k out of n channels that are tested together."""
    order = n - k + 1
    return comb(n, order) * ((1 - beta) * rate * period) ** order / (order + 1) + beta * rate * period / 2


def days(*spans):
    """The days in all the spans, each written "2024-01-31 2024-03-01"."""
    pairs = (map(date.fromisoformat, span.split()) for span in spans)
    return sum((end - start).days for start, end in pairs)
