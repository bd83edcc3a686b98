"""The headers of the tables that describe a chain or hold life data, by table."""

from itertools import product

from sdfxl.tables.vocabulary import words

_CHAIN = words("chain_headers")
ENDS = {"From": _CHAIN["From"], "To": _CHAIN["To"]}
RATES = {**ENDS, "Rate": _CHAIN["Rate"]}
TRANSITIONS = {**ENDS, "Rate": [*_CHAIN["Rate"], *_CHAIN["Mean time"]]}
JUMPS = {**ENDS, "Probability": _CHAIN["Probability"]}
WEIGHTS = {"State": _CHAIN["State"], "Weight": _CHAIN["Weight"]}
INITIAL_PROBABILITIES = {"State": _CHAIN["State"], "Weight": _CHAIN["Initial"]}
LIFE_DATA = words("life_headers")
_MORE, _TIMES = words("life_more_headers"), words("life_times")
MORE_LIFE_DATA = _MORE | {
    "Time": [
        *_MORE["Time"],
        *map(" ".join, product(_TIMES["measure"], _TIMES["moment"])),
        *map(" ".join, product([*LIFE_DATA["Time"], "Time", "Temps de défaillance"], _TIMES["symbol"])),
    ]
}
LIFE_HEADERS = {
    name: [*LIFE_DATA.get(name, ()), *MORE_LIFE_DATA.get(name, ())] for name in LIFE_DATA | MORE_LIFE_DATA
}
