"""The source's message templates. `python -m tests.messages PATH...` lists those with no French."""

import ast
import json
import re
import sys
from pathlib import Path

from sdfxl.messages import french

_TEMPLATE_AT = {"Message": 0, "tr": 0, "warn": 1, "refuse": 1, "drop": 1, "step": 0, "attempt": 0}
_NOT_REFUSALS = re.compile(
    r"(Value|Type|Key|Index|Attribute|Runtime|Arithmetic|OS|Cell|NotImplemented|Assertion|_\w+)Error"
)


def has_words(template):
    return re.search(r"[^\W\d]{2}", re.sub(r"\{[^}]*\}", "", template)) is not None


def _branches(node):
    return [*_branches(node.body), *_branches(node.orelse)] if isinstance(node, ast.IfExp) else [node]


def template_arguments(path):
    """What is given as the template of a Message, a refusal, a warning or a `tr` call."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    assigned = sorted((node for node in nodes if isinstance(node, ast.Assign)), key=lambda node: -node.lineno)
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        name = ast.unparse(call.func).rpartition(".")[2]
        is_refusal = name.endswith("Error") and not _NOT_REFUSALS.fullmatch(name)
        index = 0 if is_refusal else _TEMPLATE_AT.get(name)
        if name == "attempt" and "workbook" not in path.parts:  # only a report's steps show their name
            continue
        if index is not None and index < len(call.args):
            template = call.args[index]
            if isinstance(template, ast.Name):  # a long template is often assigned just above
                near = (each for each in assigned if 0 < call.lineno - each.lineno < 12)
                template = next(
                    (e.value for e in near if getattr(e.targets[0], "id", "") == template.id), None
                )
            yield from _branches(template)


def untranslated(path):
    """Literal templates that no catalogue holds, and f-strings, which none could."""
    for node in template_arguments(path):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            if has_words(node.value) and node.value not in french():
                yield f'{json.dumps(node.value, ensure_ascii=False)} = ""'
        elif isinstance(node, ast.JoinedStr):
            yield f"# {path}:{node.lineno}: an f-string cannot be translated"


if __name__ == "__main__":
    paths = [file for each in map(Path, sys.argv[1:]) for file in sorted(each.rglob("*.py")) or [each]]
    print(*dict.fromkeys(line for path in paths for line in untranslated(path)), sep="\n")
