"""The names of gates, and how many inputs each takes."""

import re
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.model import GateKind
from sdfxl.tables.cells import word_key
from sdfxl.tables.vocabulary import concept, spelt
from sdfxl.tables.votes import VOTE

SIGNS = {"*": "AND", "&": "AND", "+": "OR", "|": "OR", "~": "NOT", "!": "NOT"}
_OF_BLOCKS = {"series": ("AND", "OR"), "parallel": ("OR", "AND")}
"""In a block diagram, and in a fault tree."""


class Step(NamedTuple):
    """A gate over the last `arity` results. In a program, a bare int is the position of a name."""

    kind: GateKind
    arity: int
    k: int = 0


def takes_threshold(gate: str) -> bool:
    """It is a k-of-n gate whose k is given elsewhere."""
    return word_key(gate) in concept("vote")


def is_gate(text: str) -> bool:
    bare = _bare(text)
    return word_key(bare) in spelt("gates") or takes_threshold(bare) or VOTE.fullmatch(bare) is not None


def _bare(gate: str) -> str:
    return re.sub(r"^(gate|porte) | gate$", "", gate.strip(), flags=re.IGNORECASE)


def read_gate(gate: str, inputs: int, fault_tree: bool = False) -> Step:
    bare = _bare(gate)
    if kind := SIGNS.get(bare) or (spelt("gates").get(word_key(bare)) if bare[:1].isalpha() else None):
        if kind == "NOT" and inputs != 1:
            raise InputError("NOT takes 1 input, not {inputs}; group them first", inputs=inputs)
        if kind == "XOR" and inputs != 2:
            raise InputError(
                "XOR takes 2 inputs, not {inputs}; tools read a longer XOR in two ways, so nest them",
                inputs=inputs,
            )
        return Step(GateKind(_OF_BLOCKS[kind][fault_tree] if kind in _OF_BLOCKS else kind), inputs)
    first, _, rest = bare.partition(" ")
    vote = VOTE.fullmatch(rest if takes_threshold(first) else bare)
    named = re.fullmatch(r"(\D*[a-z]|>=|≥) ?\(?(?P<k>\d{1,9})\)?", bare, re.IGNORECASE | re.ASCII)
    if named and not (takes_threshold(named[1]) or named[1] in (">=", "≥")):
        named = None
    if not (found := vote or named):
        raise InputError(
            "'{gate}' is not a known gate; use AND, OR, NOT, XOR, or a vote such as 2/3 or KOFN(2; a; b; c)",
            gate=gate[:80],
        )
    if vote and int(vote["n"]) != inputs:
        raise InputError(
            "the gate {gate} is for {n} inputs, but has {inputs}; correct one or the other",
            gate=gate,
            n=vote["n"],
            inputs=inputs,
        )
    if not 1 <= int(found["k"]) <= inputs:
        raise InputError(
            "{gate} needs {k} of {inputs}; k must be between 1 and the number of inputs (for the units of "
            "one row, use the columns Count and Needed)",
            gate=gate,
            k=found["k"],
            inputs=inputs,
        )
    return Step(GateKind.ATLEAST, inputs, int(found["k"]))
