"""The headers of the tables that describe a chain or hold life data, by table."""

from sdfxl.tables.vocabulary import words

_CHAIN = words("chain_headers")
ENDS = {"From": _CHAIN["From"], "To": _CHAIN["To"]}
TRANSITIONS = {**ENDS, "Rate": _CHAIN["Rate"]}
JUMPS = {**ENDS, "Probability": _CHAIN["Probability"]}
WEIGHTS = {"State": _CHAIN["State"], "Weight": _CHAIN["Weight"]}
INITIAL_PROBABILITIES = {"State": _CHAIN["State"], "Weight": _CHAIN["Initial"]}
LIFE_DATA = words("life_headers")
MORE_LIFE_DATA = words("life_more_headers")
LIFE_HEADERS = {
    name: [*LIFE_DATA.get(name, ()), *MORE_LIFE_DATA.get(name, ())] for name in LIFE_DATA | MORE_LIFE_DATA
}
