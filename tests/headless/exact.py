"""Ordinary functions from their definitions, in mpmath: the judge where LibreOffice is itself wrong."""

from functools import partial
from itertools import accumulate

import mpmath

mp = mpmath.mp.clone()
mp.dps = 60


def beta(x, a, b):
    if x <= 0 or x >= 1:
        return mp.mpf(x >= 1)
    return 1 - _beta_series(1 - x, b, a) if x > (a + 1) / (a + b + 2) else _beta_series(x, a, b)


def _beta_series(x, a, b):
    return x**a * (1 - x) ** b / (a * mp.beta(a, b)) * mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**6)


def gamma(x, shape):
    return mp.gammainc(shape, 0, max(x, 0), regularized=True) if x < 1e9 else mp.one


def chi_square_tail(x, n):
    return mp.gammainc(int(n) / 2, x / 2, mp.inf, regularized=True)


def student(x, n):
    tail = beta(int(n) / (int(n) + x * x), mp.mpf(int(n)) / 2, mp.mpf(0.5)) / 2
    return tail if x < 0 else 1 - tail


def fisher(x, m, n):
    m, n = mp.floor(m), mp.floor(n)
    return beta(m * x / (m * x + n), m / 2, n / 2)


def fisher_density(x, m, n):
    m, n = mp.floor(m), mp.floor(n)
    return x ** (m / 2 - 1) * mp.sqrt(m**m * n**n / (m * x + n) ** (m + n)) / mp.beta(m / 2, n / 2)


def binomial_term(k, n, p):
    return mp.binomial(int(n), int(k)) * p ** int(k) * (1 - p) ** (int(n) - int(k)) if k < int(n) + 1 else 0


def binomial_range(n, p, first, last=None):
    return mp.fsum(binomial_term(k, n, p) for k in range(int(first), int(last or first) + 1))


def binomial_inverse(n, p, level):
    totals = accumulate(binomial_term(k, n, p) for k in range(int(n)))
    return next((k for k, total in enumerate(totals) if total >= level and (level < 1 or p == 0)), int(n))


def discrete(term):
    def function(k, *others):
        *parameters, cumulative = others
        return mp.fsum(term(each, *parameters) for each in range(0 if cumulative else int(k), int(k) + 1))

    return function


def hypergeometric(k, drawn, marked, total):
    drawn, marked, total = int(drawn), int(marked), int(total)
    if int(k) > min(drawn, marked) or drawn - int(k) > total - marked:
        return 0
    return (
        mp.binomial(marked, int(k)) * mp.binomial(total - marked, drawn - int(k)) / mp.binomial(total, drawn)
    )


def negative_binomial(k, n, p):
    return mp.binomial(int(k) + int(n) - 1, int(k)) * p ** int(n) * (1 - p) ** int(k)


def weibull(x, shape, scale, cumulative):
    power = (x / scale) ** shape
    survival = mp.exp(-power) if power < 1e6 else 0
    return (-mp.expm1(-power) if survival else 1) if cumulative else shape / x * power * survival


def gamma_distribution(x, shape, scale, cumulative):
    if cumulative:
        return gamma(x / scale, shape)
    return (x / scale) ** (shape - 1) * mp.exp(-x / scale) / (mp.gamma(shape) * scale)


def normal(x):
    return mp.ncdf(x) if abs(x) < 1e3 else mp.mpf(x > 0)


def bessel(function, x, order):
    return function(int(order), x)


_VALUES = {
    "ACOT": lambda x: mp.atan2(1, x),
    "BESSELI": partial(bessel, mp.besseli),
    "BESSELJ": partial(bessel, mp.besselj),
    "BESSELK": partial(bessel, mp.besselk),
    "BESSELY": partial(bessel, mp.bessely),
    "BETADIST": lambda x, a, b, low=0, high=1: beta((x - low) / (high - low), a, b),
    "BINOM.DIST BINOMDIST": discrete(binomial_term),
    "BINOM.DIST.RANGE": binomial_range,
    "BINOM.INV CRITBINOM": binomial_inverse,
    "CHIDIST CHISQ.DIST.RT": chi_square_tail,
    "CHISQ.DIST": lambda x, n, cumulative: gamma_distribution(x, mp.floor(n) / 2, 2, cumulative),
    "COMBINA": lambda n, k: mp.binomial(int(n) + int(k) - 1, int(k)),
    "COS": mp.cos,
    "COT": mp.cot,
    "CSC": mp.csc,
    "EXPON.DIST EXPONDIST": lambda x, rate, cumulative: weibull(x, 1, 1 / rate, cumulative),
    "F.DIST": lambda x, m, n, cumulative: (fisher if cumulative else fisher_density)(x, m, n),
    "F.DIST.RT FDIST": lambda x, m, n: fisher(1 / x, n, m),
    "FACTDOUBLE": lambda n: mp.fac2(int(n)),
    "GAMMA.DIST GAMMADIST": gamma_distribution,
    "GAMMALN GAMMALN.PRECISE": mp.loggamma,
    "GAUSS": lambda x: mp.erf(x / mp.sqrt(2)) / 2,
    "HYPGEOM.DIST": discrete(hypergeometric),
    "HYPGEOMDIST": hypergeometric,
    "NEGBINOM.DIST": discrete(negative_binomial),
    "NEGBINOMDIST": negative_binomial,
    "MOD": lambda x, divisor: x % divisor,
    "NORM.S.DIST": lambda x, cumulative: normal(x) if cumulative else mp.npdf(x),
    "POISSON POISSON.DIST": discrete(lambda k, mean: mean**k * mp.exp(-mean) / mp.factorial(k)),
    "POWER": mp.power,
    "SEC": mp.sec,
    "SIN": mp.sin,
    "T.DIST": lambda x, n, cumulative: student(x, n) if cumulative else mp.diff(lambda y: student(y, n), x),
    "T.DIST.2T": lambda x, n: 2 * student(-x, n),
    "T.DIST.RT": lambda x, n: student(-x, n),
    "TAN": mp.tan,
    "TDIST": lambda x, n, tails: int(tails) * student(-x, n),
    "WEIBULL WEIBULL.DIST": weibull,
}
_INVERSES = {
    "BETA.INV BETAINV": _VALUES["BETADIST"],
    "CHIINV CHISQ.INV.RT": chi_square_tail,
    "CHISQ.INV": lambda x, n: gamma(x / 2, mp.floor(n) / 2),
    "CONFIDENCE CONFIDENCE.NORM": lambda x, sd, n: 2 * normal(-x * mp.sqrt(int(n)) / sd),
    "CONFIDENCE.T": lambda x, sd, n: 2 * student(-x * mp.sqrt(int(n)) / sd, int(n) - 1),
    "F.INV": fisher,
    "F.INV.RT FINV": _VALUES["F.DIST.RT FDIST"],
    "GAMMA.INV GAMMAINV": lambda x, shape, scale: gamma(x / scale, shape),
    "NORM.S.INV NORMSINV": normal,
    "T.INV": student,
    "T.INV.2T TINV": _VALUES["T.DIST.2T"],
}
"""The function that each one inverts."""
VALUES, INVERSES = (
    {name: function for names, function in table.items() for name in names.split()}
    for table in (_VALUES, _INVERSES)
)


def confirms(name, arguments, value, tolerance=1e-8):
    """Whether the definition gives this value; an inverse must lie that close to the root."""
    if not isinstance(value, float) or name not in VALUES | INVERSES:
        return False
    numbers = [mp.mpf(eval(each, {"TRUE": 1, "FALSE": 0})) for each in arguments]
    margin = tolerance * abs(mp.mpf(value)) + mp.mpf("1e-300")
    if name in VALUES:
        return abs(VALUES[name](*numbers) - value) <= margin
    ends = sorted(INVERSES[name](value + step, *numbers[1:]) for step in (-margin, margin))
    return ends[0] <= numbers[0] <= ends[1]
