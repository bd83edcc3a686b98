"""An XML file as plain elements that know their line. No entity is expanded, and nothing is fetched."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any, TypeVar
from xml.sax import ContentHandler, SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from sdfxl.errors import InputError, LimitError
from sdfxl.limits import MAX_LOGIC_DEPTH, MAX_XML_BYTES, check_time
from sdfxl.tables.archive import read_file

OWN_NAME = "sdfxl-name"
"""The attribute that keeps a name which XML does not allow."""

_MAX_ELEMENTS = 3_000_000
_DESCRIPTIONS = ("label", "attributes")

Value = TypeVar("Value")


@dataclass(eq=False, slots=True, repr=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list[Element]
    text: str = ""

    @property
    def place(self) -> str:
        name = self.attributes.get("name")
        return f"{self.file}, line {self.line}" + (f" ({name[:80]})" if name else "")

    @property
    def content(self) -> list[Element]:
        """The children, without the label and the list of attributes."""
        return [child for child in self.children if child.tag not in _DESCRIPTIONS]

    @property
    def label(self) -> str:
        return " ".join(
            word for child in self.children if child.tag == "label" for word in child.text.split()
        )

    @property
    def own_name(self) -> str | None:
        listed = (
            each.attributes for child in self.children if child.tag == "attributes" for each in child.children
        )
        return next((each.get("value") for each in listed if each.get("name") == OWN_NAME), None)

    def attribute(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            raise InputError("<{tag}> has no {name}; give it one", self.place, tag=self.tag, name=name)
        return value

    def require_children(self, least: int, most: int | None = None) -> list[Element]:
        content = self.content
        if len(content) < least or (most is not None and len(content) > most):
            wanted = (
                f"at least {least}" if most is None else f"{least}" if least == most else f"{least} or {most}"
            )
            raise InputError(
                "<{tag}> holds {count} elements, but takes {wanted}; correct it",
                self.place,
                tag=self.tag,
                count=len(content),
                wanted=wanted,
            )
        return content

    def truth(self) -> bool:
        value = self.attribute("value")
        if value not in ("true", "false", "1", "0"):
            raise InputError(
                "'{value}' is not a truth value; write true or false", self.place, value=value[:40]
            )
        return value in ("true", "1")

    def unsupported(self, remedy: str) -> InputError:
        return InputError(
            "<{tag}> is not supported here; {remedy}", self.place, tag=self.tag[:80], remedy=remedy
        )


def fold(
    root: Element,
    parts_of: Callable[[Element], Sequence[Element]],
    combine: Callable[[Element, list[Value]], Value],
    known: dict[Element, Value],
) -> Value:
    """Combine each element after its parts, at any depth and with no recursion. `known` keeps the results."""
    pending: list[tuple[Element, Sequence[Element] | None]] = [(root, None)]
    opened: set[Element] = set()
    while pending:
        element, parts = pending.pop()
        if parts is not None:
            known[element] = combine(element, [known[part] for part in parts])
        elif element not in known:
            if element in opened:
                raise InputError(
                    "is defined in a loop, through itself; remove one of the uses", element.place
                )
            opened.add(element)
            parts = parts_of(element)
            pending.append((element, parts))
            pending.extend((part, None) for part in reversed(parts))
    return known[root]


class _Parser(DefusedExpatParser):
    def defused_start_doctype_decl(
        self, name: str, system: Any, public: Any, has_internal_subset: bool
    ) -> None:
        """A bare <!DOCTYPE opsa-mef> is common, and harmless."""
        if system or public or has_internal_subset:
            super().defused_start_doctype_decl(name, system, public, has_internal_subset)


class _Builder(ContentHandler):
    def __init__(self, file: str, parser: _Parser) -> None:
        super().__init__()
        self.open = [Element("", {}, file, 0, [])]
        self._file, self._parser = file, parser
        self._text: list[str] = []
        self._count = 0

    def startElement(self, name: str, attrs: Any) -> None:
        element = Element(name, dict(attrs.items()), self._file, self._parser.getLineNumber() or 0, [])
        self._count += 1
        if self._count % 10_000 == 0:
            check_time()
        if self._count > _MAX_ELEMENTS:
            raise LimitError(
                "has more than {limit:,} elements; split the model", self._file, limit=_MAX_ELEMENTS
            )
        if len(self.open) > MAX_LOGIC_DEPTH + 10:
            raise LimitError(
                "is nested more than {limit:,} deep, which is the limit; merge chains of one gate",
                element.place,
                limit=MAX_LOGIC_DEPTH,
            )
        self.open[-1].children.append(element)
        self.open.append(element)

    def characters(self, content: str) -> None:
        if self.open[-1].tag == "label":
            self._text.append(content)

    def endElement(self, name: str) -> None:
        element = self.open.pop()
        if self._text:
            element.text, self._text = "".join(self._text), []


def read_document(path: Path) -> Element:
    file = str(path)
    if len(content := read_file(path)) > MAX_XML_BYTES:
        raise LimitError(
            "is larger than the limit of {limit} MB of XML; split the model",
            file,
            limit=MAX_XML_BYTES // 10**6,
        )
    parser = _Parser(forbid_dtd=True, bufsize=len(content))  # in one piece, or a huge token is rescanned
    builder = _Builder(file, parser)
    parser.setContentHandler(builder)
    try:
        parser.parse(BytesIO(content))
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError(
            "has a DOCTYPE with entities or an outside DTD, which are refused as unsafe; "
            "remove the DOCTYPE, and write out any entity in full",
            file,
        ) from None
    except SAXParseException as error:
        raise InputError(
            "is not well-formed XML ({getmessage}); mend it, or export it again",
            f"{file}, line {error.getLineNumber()}",
            getmessage=error.getMessage(),
        ) from None
    except (ValueError, LookupError):
        raise InputError("is in an encoding that cannot be read; save it as UTF-8", file) from None
    root = builder.open[0].children[0]
    if root.tag not in ("opsa-mef", "open-psa"):
        raise InputError(
            "starts with <{tag}>, so it is not Open-PSA; that starts with <opsa-mef>",
            root.place,
            tag=root.tag[:80],
        )
    return root
