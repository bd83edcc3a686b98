"""Writing VBA: safe names, text that stays text, and the wrappers of the registry's functions."""

import re
from collections.abc import Iterable

from sdfxl.functions.registry import WorksheetFunction

RESERVED = frozenset(
    """
    abs addressof and any array as attribute base binary boolean byref byte byval call case cbool cbyte ccur
    cdate cdbl cdec cdecl cint circle clng clnglng clngptr close compare const csng cstr currency cvar cverr
    date debug decimal declare defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng
    deflngptr defobj defsng defstr defvar dim do doevents double each else elseif empty end endif enum eqv
    erase error event exit false fix for friend function get global gosub goto if imp implements in input
    inputb int integer is lbound len lenb let like line lineinput local lock long longlong longptr loop lset
    me mid mod name new next not nothing null object on open option optional or paramarray preserve print
    private property pset public put raiseevent redim rem resume return rset scale seek select set sgn
    shared single spc static step stop string sub tab then time to true type typeof ubound unlock until
    variant wend while width with withevents write xor
    """.split()  # noqa: SIM905
)
"""Reserved identifiers and statement keywords. One as a name stops the whole project from compiling."""

_CONTINUED = " _\n        "
_LINE = 700  # VBA takes 1,023 characters a line, and 24 continuations


def argument_names(function: WorksheetFunction) -> list[str]:
    taken = RESERVED | {function.name.lower(), "caller"}  # xlwings fills an argument of that name itself
    return [f"{each.name}_" if each.name.lower() in taken else each.name for each in function.arguments]


def literal(text: str) -> str:
    """An expression for that text in plain ASCII, which reads the same in every code page."""
    terms = []
    for plain, other in re.findall(r"([ -~]{1,120})|(.)", text, re.DOTALL):
        if plain:
            terms.append('"' + plain.replace('"', '""') + '"')
        units = other.encode("utf-16-le")
        terms += [f"ChrW({int.from_bytes(units[i : i + 2], 'little')})" for i in range(0, len(units), 2)]
    lines = [terms[0] if terms else '""']
    for term in terms[1:]:
        if len(lines[-1]) + len(term) > _LINE:
            lines.append("")
        lines[-1] += f" & {term}"
    return _CONTINUED.join(lines)


def text_of_literal(expression: str) -> str:
    terms = re.findall(r'"((?:[^"]|"")*)"|ChrW\((\d+)\)', expression)
    text = "".join(chr(int(unit)) if unit else plain.replace('""', '"') for plain, unit in terms)
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le")


def functions_module(functions: Iterable[WorksheetFunction]) -> str:
    return "\n".join(
        ["Option Explicit\n", "Public SdfxlPython As New SdfxlServer\n", *map(_wrapper, functions)]
    )


def _wrapper(function: WorksheetFunction) -> str:
    """Every argument is optional to VBA, so that a missing one is refused with a message."""
    names = argument_names(function)
    lines = [f"Public Function {function.name}({', '.join(f'Optional {name}' for name in names)})"]
    if function.volatile:
        lines.append("    Application.Volatile")
    lines.append(f'    {function.name} = SdfxlPython.Answer("{function.name}", Array({", ".join(names)}))')
    return "\n".join([*lines, "End Function\n"])


def wizard_module(functions: Iterable[WorksheetFunction]) -> str:
    """One procedure a function, since none may compile to more than 64 KB."""
    procedures = {f"Describe_{function.name}": function for function in functions}
    calls = "".join(f"    {name}\n" for name in procedures)
    head = f"Option Explicit\nOption Private Module\n\nPublic Sub SdfxlDescribe()\n{calls}End Sub\n"
    return "\n".join([head, *(_description(name, function) for name, function in procedures.items())])


def _description(procedure: str, function: WorksheetFunction) -> str:
    options = [
        f'Macro:="\'" & Application.ThisWorkbook.Name & "\'!{function.name}"',
        f"Description:={literal(function.summary)}",
        f"Category:={literal(f'sdfxl: {function.category}')}",
    ]
    lines = [f"Private Sub {procedure}()"]
    if function.arguments:
        lines.append(f"    Dim hints(1 To {len(function.arguments)}) As String")
        lines += [f"    hints({n}) = {literal(each.help)}" for n, each in enumerate(function.arguments, 1)]
        options.append("ArgumentDescriptions:=hints")
    return "\n".join([*lines, f"    Application.MacroOptions {f',{_CONTINUED}'.join(options)}", "End Sub\n"])
