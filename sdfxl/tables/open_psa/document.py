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
from sdfxl.messages import Message
from sdfxl.tables.archive import read_file

OWN_NAME = "sdfxl-name"
"""The attribute that keeps a name which XML does not allow."""

_MAX_ELEMENTS = 3_000_000
_DESCRIPTIONS = ("label", "attributes")

Value = TypeVar("Value")


def line_place(file: str, line: int | None, name: str = "") -> Message:
    return Message("{file}, line {line}", file=file, line=line) + (f" ({name[:80]})" if name else "")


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
        return line_place(self.file, self.line, self.attributes.get("name", ""))

    @property
    def content(self) -> list[Element]:
        """The children, without the label and the list of attributes."""
        return [child for child in self.children if child.tag not in _DESCRIPTIONS]

    @property
    def label(self) -> str:
        return " ".join(" ".join(child.text for child in self.children if child.tag == "label").split())

    @property
    def own_name(self) -> str | None:
        lists = (child.children for child in self.children if child.tag == "attributes")
        given = (each.attributes for attributes in lists for each in attributes)
        return next((each.get("value") for each in given if each.get("name") == OWN_NAME), None)

    def attribute(self, name: str) -> str:
        if not (value := self.attributes.get(name)):
            raise InputError("<{tag}> has no {name}; give it one", self.place, tag=self.tag, name=name)
        return value

    def require_children(self, least: int, most: int | None = None) -> list[Element]:
        content = self.content
        if len(content) < least or (most is not None and len(content) > most):
            wanted = str(least) if least == most else Message("{least} or {most}", least=least, most=most)
            wanted = Message("at least {least}", least=least) if most is None else wanted
            holds = Message("<{tag}> holds {count} elements", tag=self.tag, count=len(content))
            raise InputError(
                "{holds}, but takes {wanted}; correct it", self.place, holds=holds, wanted=wanted
            )
        return content

    def part(self, tag: str, *others: str) -> Element:
        """The one child of a common-cause group that has one of these tags."""
        parts = [child for child in self.children if child.tag in (tag, *others)]
        if len(parts) != 1:
            raise InputError(
                "the group needs one <{tag}>, and has {count}; correct it",
                self.place,
                tag=tag,
                count=len(parts),
            )
        return parts[0]

    def truth(self) -> bool:
        if (value := self.attribute("value")[:40]) not in ("true", "false", "1", "0"):
            raise InputError("'{value}' is not a truth value; write true or false", self.place, value=value)
        return value in ("true", "1")

    def unsupported(self, remedy: Message) -> InputError:
        return InputError(
            "<{tag:.80}> is not supported here; {remedy}", self.place, tag=self.tag, remedy=remedy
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


class _Parser(DefusedExpatParser, ContentHandler):
    """It builds the elements under `open[0]` as it parses."""

    def __init__(self, file: str, size: int) -> None:
        super().__init__(forbid_dtd=True, bufsize=size)  # in one piece, or a huge token is rescanned
        self.setContentHandler(self)
        self.open = [Element("", {}, file, 0, [])]
        self._file, self._count = file, 0
        self._text: list[str] = []

    def defused_start_doctype_decl(self, name: str, system: Any, public: Any, subset: bool) -> None:
        """A bare <!DOCTYPE opsa-mef> is common, and harmless."""
        if system or public or subset:
            super().defused_start_doctype_decl(name, system, public, subset)

    def startElement(self, name: str, attrs: Any) -> None:
        attributes = {key: value.strip() for key, value in attrs.items()}
        element = Element(name, attributes, self._file, self.getLineNumber() or 0, [])
        self._count += 1
        if self._count % 10_000 == 0:
            check_time()
        if self._count > _MAX_ELEMENTS:
            raise LimitError(
                "has more than {most:,} elements; split the model", self._file, most=_MAX_ELEMENTS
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
        most = MAX_XML_BYTES // 10**6
        raise LimitError("is larger than the limit of {most} MB of XML; split the model", file, most=most)
    parser = _Parser(file, len(content))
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
        place, why = line_place(file, error.getLineNumber()), error.getMessage()
        raise InputError("is not well-formed XML ({why}); export it again", place, why=why) from None
    except (ValueError, LookupError):
        raise InputError("is in an encoding that cannot be read; save it as UTF-8", file) from None
    root = parser.open[0].children[0]
    if root.tag not in ("opsa-mef", "open-psa"):
        raise InputError(
            "starts with <{tag:.80}>, so it is not Open-PSA; that starts with <opsa-mef>",
            root.place,
            tag=root.tag,
        )
    return root
