"""The columns of the component table, and the ways in which people spell them."""

from __future__ import annotations

from sdfxl.model.features import COLUMNS
from sdfxl.tables.cells import word_key
from sdfxl.tables.vocabulary import words

UNDECIDED = {
    "Beta": "β",
    "N": "Number",
    "K": "",
    "Name?": "Item, Block, Bloc, Tag, Repère, Part, Organe, Unit, Matériel, Subsystem, Sous-système, "
    "Sous-ensemble, Module, Device, Appareil, Pièce, Paramètre, Paramètres, Parameter, Parameters, "
    "Tag No, Code, Asset, LRU, Machine, Article, Référence, Ref, Part number",
    "Unavailability": "Indisponibilité, Unreliability, Défiabilité, PFD",
}
"""Headers whose meaning depends on the others."""

LIFE_COLUMNS = ("Law", "MTTF", "Rate", "FIT", "Scale", "Shape")
REPAIR_COLUMNS = ("Repair law", "MTTR", "Repair rate", "Repair scale", "Repair shape")
DORMANT_COLUMNS = ("Law off", "MTTF off", "Rate off", "FIT off")
FAILURE_COLUMNS = frozenset({*LIFE_COLUMNS, "Probability", "Reliability", "Unavailability", "Start failure"})

_LINKING_WORDS = frozenset({"de", "du", "des", "d", "l", "la", "of", "the"})


def header_key(text: str) -> str:
    """`word_key`, for which `Loi de réparation` and `Loi réparation` are also the same."""
    if text.strip() == "#":
        return "no"
    words = text.replace("°", "o ").replace("_", " ").replace("'", " ").replace("’", " ").split()
    inner = [word for word in words[1:-1] if word.casefold() not in _LINKING_WORDS]
    return word_key("".join(words if len(words) < 3 else [words[0], *inner, words[-1]]))


def _keys(spelt: dict[str, str]) -> dict[str, str]:
    words = ((word, name) for name, also in spelt.items() for word in (name, *also.split(",")))
    keys: dict[str, str] = {}
    for word, name in words:
        if word.strip():
            keys.setdefault(header_key(word), name)
            keys.setdefault(word_key(word), name)
    return keys


SPELLINGS = _keys({name: ",".join(words("columns").get(name, ())) for name in COLUMNS} | UNDECIDED)
"""In order of preference, where two columns could name the rows."""

GROUPS = _keys(
    {
        "Failure": "Failures, Panne, Pannes, Défaillance, Défaillances, Panne ON, ON, Life, Weibull",
        "Repair": "Repairs, Réparation, Réparations",
        "Stock": "Stock de rechange, Stock de rechanges, Spares, Rechange, Rechanges, Spare parts",
        "Dormant": "OFF, Panne OFF, Standby, Veille, En veille, Dormancy, État OFF",
        "Crew": "Equipe, Réparateurs",
        "Test": "Tests, Inspection, Proof test, Test périodique",
        "CCF": "DCC, Common cause, Cause commune",
        "Redundancy": "Redondance",
    }
)
"""The upper row of a two-row header."""

_SIZE = "Nb, Nombre, Count, Quantity, Qty, Qté, Quantité, Size, Taille"
_MEAN = "Mean, Moyenne, Time, Temps, Durée, Duration"
IN_GROUP = {
    "Failure": _keys({"MTTF": _MEAN, "Shape": "Beta, β"}),
    "Repair": _keys(
        {
            "Repair law": "Law, Loi, Distribution",
            "Repair rate": "Rate, Taux, λ, Lambda",
            "MTTR": _MEAN,
            "Repair shape": "Shape, Forme, Beta, β",
            "Repair scale": "Scale, Echelle, Eta, η",
        }
    ),
    "Stock": _keys(
        {
            "Stock name": "N°, No, Num, Numéro, Name, Nom, Id, Pool",
            "Spares": f"S, Initial, {_SIZE}",
            "TAT law": "Law, Loi, Distribution",
            "TAT": f"Délai, {_MEAN}",
            "Spare cost": "Cost, Coût",
            "Max spares": "Max",
        }
    ),
    "Dormant": _keys(
        {
            "MTTF off": "MTTF, MTBF, MUT",
            "Rate off": "Rate, Taux, λ, Lambda, Failure rate, Taux de défaillance",
            "FIT off": "FIT",
            "Law off": "Law, Loi",
            "Off when": "Condition, When, Si",
        }
    ),
    "Crew": _keys({"Crew": "N°, No, Name, Nom, Id", "Crew size": _SIZE}),
    "Test": _keys(
        {"Test every": "Every, Period, Période, Interval, Intervalle", "First test": "First, Premier"}
    ),
    "CCF": _keys({"CCF group": "Group, Groupe, Name, Nom, N°, No", "CCF beta": "Beta, β, Factor, Facteur"}),
    "Redundancy": _keys({"Redundancy": "Type", "Count": "N", "Needed": "K, M"}),
}
"""What a header means under each group, where that differs from its meaning alone."""

_ORDINARY = (
    "date dates rated rating ratio gate late note notes norme norm form share shade space spaces stack "
    "state stage sale sales case host post lost most coast court mount country county user used fuse usage "
    "same game frame screw draw level table cote code lot tag cat vat total quality qualite item items "
    "unit units unite taxe faux"
)
ORDINARY_WORDS = frozenset(_ORDINARY.split())
"""Real words that are one slip away from a known column, and are taken as they stand."""
