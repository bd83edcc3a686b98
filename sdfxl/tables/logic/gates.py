"""The names of gates, and how many inputs each takes."""

from __future__ import annotations

import re

from sdfxl.errors import InputError
from sdfxl.model import GateKind
from sdfxl.tables.cells import word_key
from sdfxl.tables.votes import VOTE

_KINDS = {
    **dict.fromkeys(("and", "et", "*", "&", "inhibit"), GateKind.AND),
    **dict.fromkeys(("or", "ou", "+", "|"), GateKind.OR),
    **dict.fromkeys(("not", "non", "~", "!"), GateKind.NOT),
    **dict.fromkeys(("xor", "oux", "ouex", "ouexclusif", "exclusiveor"), GateKind.XOR),
}
_VOTING = r"kofn|koon|kn|ksurn|kparmin|koutofn|atleast|aumoins|vote|voting"
_HINTS = {
    "serie": ". A series is AND in a block diagram, and OR in a fault tree",
    "paral": ". Parallel is OR in a block diagram, and AND in a fault tree",
}
_EXACT_INPUTS = {GateKind.NOT: 1, GateKind.XOR: 2}


def takes_threshold(gate: str) -> bool:
    """It is a k-of-n gate whose k is given elsewhere."""
    return re.fullmatch(_VOTING, word_key(gate)) is not None


def read_gate(gate: str, inputs: int) -> tuple[GateKind, int]:
    """The kind of a gate with that many inputs, and its k."""
    bare = re.sub(r"^(gate|porte) | gate$", "", gate.strip(), flags=re.IGNORECASE)
    if kind := _KINDS.get(bare.casefold()) or (_KINDS.get(word_key(bare)) if bare[:1].isalpha() else None):
        wanted = _EXACT_INPUTS.get(kind, inputs)
        if inputs != wanted:
            remedy = (
                "tools read a longer XOR in two ways, so nest them" if wanted == 2 else "group them first"
            )
            raise InputError(
                "{value} takes {wanted} input{other_wanted}, not {inputs}; {remedy}",
                value=kind.value,
                wanted=wanted,
                other_wanted="s" * (wanted > 1),
                inputs=inputs,
                remedy=remedy,
            )
        return kind, 0
    vote = VOTE.fullmatch(re.sub(rf"^({_VOTING}) ", "", bare, flags=re.IGNORECASE))
    named = re.fullmatch(r"(\D*[a-z]|>=|≥) ?\(?(?P<k>\d{1,9})\)?", bare, re.IGNORECASE | re.ASCII)
    if named and not (takes_threshold(named[1]) or named[1] in (">=", "≥")):
        named = None
    if not (found := vote or named):
        raise InputError(
            "'{gate}' is not a known gate; use AND, OR, NOT, XOR, or a vote such as 2/3 or KOFN(2; a; b; "
            "c){get}",
            gate=gate[:80],
            get=_HINTS.get(word_key(bare)[:5], ""),
        )
    if vote and int(vote["n"]) != inputs:
        raise InputError(
            "the gate {gate} is for {vote} inputs, but has {inputs}; correct one or the other",
            gate=gate,
            vote=vote["n"],
            inputs=inputs,
        )
    if not 1 <= int(found["k"]) <= inputs:
        raise InputError(
            "{gate} needs {found} of {inputs} input{other_inputs}; k must be between 1 and their number "
            "(for the units of one row, use the columns Count and Needed)",
            gate=gate,
            found=found["k"],
            inputs=inputs,
            other_inputs="s" * (inputs != 1),
        )
    return GateKind.ATLEAST, int(found["k"])
