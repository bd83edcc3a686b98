"""What an Open-PSA file defines, and which definition each reference means."""

from collections import Counter
from dataclasses import dataclass

from sdfxl.errors import InputError, LimitError, did_you_mean
from sdfxl.limits import MAX_TABLE_ROWS
from sdfxl.messages import Message, listed
from sdfxl.tables.cells import cell_text, name_key, word_key
from sdfxl.tables.findings import Findings
from sdfxl.tables.open_psa.document import Element, line_place
from sdfxl.tables.vocabulary import words

GATE, BASIC_EVENT, HOUSE_EVENT, PARAMETER = "gate", "basic-event", "house-event", "parameter"

_KINDS = {f"define-{kind}": kind for kind in (GATE, BASIC_EVENT, HOUSE_EVENT, PARAMETER)}
_NAMED_CONTAINERS = ("define-fault-tree", "define-component")
_OF_EVENT_TREES = ("event-tree", "initiating-event", "initiating-event-group", "rule")
_SKIPPED = {f"define-{kind}" for kind in (*_OF_EVENT_TREES, "consequence", "consequence-group")}
_MAX_CONTAINER_DEPTH = 100
_LONGEST_NAME = 250


@dataclass(eq=False)
class Definition:
    kind: str
    element: Element
    scope: str
    """The path of the containers around it."""
    is_private: bool
    group: Element | None = None
    """The common-cause group that defines this basic event."""
    name: str = ""
    """Its name in the tables."""

    @property
    def short_name(self) -> str:
        return self.element.attribute("name")

    @property
    def path(self) -> str:
        return f"{self.scope}.{self.short_name}" if self.scope else self.short_name


class Definitions:
    """XML names are case-sensitive and may be private to a container. Those of the tables are neither."""

    def __init__(self, roots: list[Element], findings: Findings) -> None:
        self.events: list[Definition] = []
        """Gates, basic events and house events, in the file's order."""
        self._by_path: dict[tuple[bool, str], Definition] = {}
        self._public: dict[tuple[bool, str], Definition] = {}
        self._taken: set[str] = set()
        self._numbers: Counter[str] = Counter()
        self._skipped: list[Element] = []
        for root in roots:
            self._collect(root, "", False, 0)
        if not self.of_kind(BASIC_EVENT):
            self._declare_basic_events()
        if self._skipped:
            names = listed(each.attributes.get("name", each.tag)[:40] for each in self._skipped)
            findings.warn(
                self._skipped[0].place,
                "event trees are skipped, with all that they set: {names}",
                names=names,
            )
        self._name_events(findings)

    def of_kind(self, kind: str) -> list[Definition]:
        return [each for each in self.events if each.kind == kind]

    def find(self, reference: Element, scope: str) -> Definition:
        name = reference.attribute("name")
        kind = reference.attributes.get("type", "event") if reference.tag == "event" else reference.tag
        is_parameter = kind == PARAMETER
        found = (
            self._by_path.get((is_parameter, f"{scope}.{name}"))
            or self._public.get((is_parameter, name))
            or self._by_path.get((is_parameter, name))
        )
        if found is None:
            known = [each for of_parameter, each in self._public if of_parameter == is_parameter]
            hint = did_you_mean(name, known[:20_000]) or Message("; define it, or name its file too")
            cause = Message("the {kind:.40} '{name:.80}' is not defined", kind=kind, name=name)
            raise InputError(cause + hint, reference.place)
        if kind not in ("event", found.kind):
            other = Message("line {line} defines it as a {kind}", line=found.element.line, kind=found.kind)
            cause = Message(
                "is used as a {kind:.40}, but {other}; correct one or the other", kind=kind, other=other
            )
            raise InputError(cause, reference.place)
        return found

    def free_name(self, wanted: str) -> str:
        """A name for the tables that no other has, whatever the letter case."""
        try:
            stem = cell_text(wanted[:_LONGEST_NAME]) or "Event"
        except InputError:  # it reads like an error value
            stem = "Event"
        name = stem
        while name_key(name) in self._taken or word_key(name) in words("open_psa")["reserved"]:
            self._numbers[name_key(stem)] += 1
            name = f"{stem}_{self._numbers[name_key(stem)] + 1}"
        self._taken.add(name_key(name))
        return name

    def _collect(self, container: Element, scope: str, is_private: bool, depth: int) -> None:
        if depth > _MAX_CONTAINER_DEPTH:
            raise LimitError(
                "components are nested more than {depth} deep; flatten them", container.place, depth=depth - 1
            )
        for element in container.content:
            private = element.attributes.get("role", "private" if is_private else "public") == "private"
            if element.tag in _KINDS:
                self._add(Definition(_KINDS[element.tag], element, scope, private))
            elif element.tag == "define-CCF-group":
                for member in element.part("members").require_children(2):
                    self._add(Definition(BASIC_EVENT, member, scope, private, element))
            elif element.tag in _NAMED_CONTAINERS:
                name = element.attribute("name")[:_LONGEST_NAME]
                self._collect(element, f"{scope}.{name}" if scope else name, private, depth + 1)
            elif element.tag == "model-data":
                self._collect(element, scope, private, depth + 1)
            elif element.tag in _SKIPPED:
                self._skipped.append(element)
            elif element.tag == "include":
                raise element.unsupported(Message("remove it, and name every file on the command line"))
            else:
                raise element.unsupported(Message("only fault trees and their data are read; remove it"))

    def _declare_basic_events(self) -> None:
        """A tree that comes without its data still has cut sets."""
        pending = [gate.element for gate in reversed(self.of_kind(GATE))]
        while pending:
            pending += reversed((element := pending.pop()).content)
            is_basic = BASIC_EVENT in (element.tag, element.attributes.get("type"))
            if is_basic and (False, element.attribute("name")) not in self._public:
                self._add(Definition(BASIC_EVENT, element, "", False))

    def _add(self, definition: Definition) -> None:
        is_parameter = definition.kind == PARAMETER
        earlier = self._by_path.setdefault((is_parameter, definition.path), definition)
        if earlier is definition and not definition.is_private:
            earlier = self._public.setdefault((is_parameter, definition.short_name), definition)
        if earlier is not definition:
            place, other = definition.element.place, line_place(earlier.element.file, earlier.element.line)
            raise InputError("is already defined in {other}; remove or rename one", place, other=other)
        if not is_parameter:
            self.events.append(definition)
        if len(self.events) > 2 * MAX_TABLE_ROWS:
            raise LimitError(
                "defines more than {limit:,} events or gates, which is the limit; split the model",
                definition.element.file,
                limit=MAX_TABLE_ROWS,
            )

    def _name_events(self, findings: Findings) -> None:
        uses = Counter(each.short_name for each in self.events)
        renamed = []
        for each in self.events:
            shared = each.is_private and uses[each.short_name] > 1
            wanted = each.element.own_name or (each.path if shared else each.short_name)
            each.name = self.free_name(wanted)
            if each.name != wanted:
                renamed.append((each, f"{wanted[:40]} → {each.name[:40]}"))
        if renamed:
            why = Message("names were changed, since tables ignore letter case and reserve a few words: ")
            findings.warn(renamed[0][0].element.place, why + listed(text for _, text in renamed))
