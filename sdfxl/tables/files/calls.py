"""The components and logic that a workbook's own formulas pass to sdfxl."""

import re
from collections.abc import Iterator, Mapping

from sdfxl.tables.files.sheet import Area, Call, Reference

_TEXT = r'"(?:[^"]|"")*"'
_SHEET = r"'(?:[^']|'')+'|[\w.]+"
_OPERAND = rf"(?:(?:{_SHEET})!)?[\w.$:]+"
_CALL = re.compile(
    rf"\b(?P<family>RBD|FT|MC|SYSTEM)_(?P<function>[A-Z_]+)\( *(?P<components>{_OPERAND}|\w+\[#All\]) *,"
    rf" *(?P<logic>{_TEXT}|{_OPERAND}) *[,)]",
    re.IGNORECASE,
)
_REFERENCE = re.compile(
    rf"(?:(?P<sheet>{_SHEET})!)?(?P<cells>\$?[A-Z]{{1,3}}\$?\d{{1,7}}(?::\$?[A-Z]{{1,3}}\$?\d{{1,7}})?)"
)
_NAMES_OF_LOGIC = {"logic": False, "logique": False, "top_event": True}


def calls_in(formula: str, sheet: str, names: Mapping[str, str]) -> Iterator[Call]:
    """`names` gives the text of each defined name, in lower case."""
    for call in _CALL.finditer(formula):
        components, logic = (_operand(call[each], sheet, names) for each in ("components", "logic"))
        if logic and call["function"].upper() != "MISSION":  # which takes phases there
            where = components if isinstance(components, Reference) else None
            takes_either = call["function"].upper() in ("CHECK", "READ")
            yield Call(where, logic, None if takes_either else call["family"].upper() == "FT")


def named_logic(sheet: str, names: Mapping[str, str]) -> Iterator[Call]:
    """A defined name such as `logic` stands for a call on any table."""
    for name, fault_tree in _NAMES_OF_LOGIC.items():
        if name in names and (logic := _operand(name, sheet, names)):
            yield Call(None, logic, fault_tree or None)


def _operand(text: str, sheet: str, names: Mapping[str, str]) -> Reference | str | None:
    text = names.get(text.casefold(), text)
    if re.fullmatch(_TEXT, text):
        return text[1:-1].replace('""', '"')
    if (reference := _REFERENCE.fullmatch(text)) is None:
        return None
    name = reference["sheet"] or sheet
    return Reference(name[1:-1].replace("''", "'") if name[0] == "'" else name, Area.at(reference["cells"]))
