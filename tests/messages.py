"""The source's message templates. `python -m tests.messages PATH...` lists those with no French."""

import ast
import json
import re
import sys
from pathlib import Path

from sdfxl.messages import french

_TEMPLATE_AT = {"Message": 0, "tr": 0, "warn": 1}
_NOT_REFUSALS = re.compile(
    r"(Value|Type|Key|Index|Attribute|Runtime|Arithmetic|OS|Cell|NotImplemented|Assertion|_\w+)Error"
)


def has_words(template):
    return re.search(r"[^\W\d]{2}", re.sub(r"\{[^}]*\}", "", template)) is not None


def _branches(node):
    return [*_branches(node.body), *_branches(node.orelse)] if isinstance(node, ast.IfExp) else [node]


def template_arguments(path):
    """What is given as the template of a Message, a refusal, a warning or a `tr` call."""
    for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(call, ast.Call):
            name = ast.unparse(call.func).rpartition(".")[2]
            is_refusal = name.endswith("Error") and not _NOT_REFUSALS.fullmatch(name)
            index = 0 if is_refusal else _TEMPLATE_AT.get(name)
            if index is not None and index < len(call.args):
                yield from _branches(call.args[index])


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
