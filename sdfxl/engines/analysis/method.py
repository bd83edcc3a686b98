"""A method declares each feature of a table as honoured, assumed away or refused. Undeclared is refused."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import ClassVar, NamedTuple

from sdfxl.engines.analysis.measures import LONG_RUN, Estimates, Measure
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.model.features import FEATURE_OF, FEATURES, NO_BEARING, READ_ON_DEMAND, Feature


class Declaration:
    """What one piece of code that takes a System does with each feature."""

    name: Message
    honours: ClassVar[tuple[Feature, ...]]
    assumes: ClassVar[Mapping[Feature, Message]] = MappingProxyType({})
    """What is taken for granted in place of each feature that is dropped."""
    refuses: ClassVar[Mapping[Feature, Message]] = MappingProxyType({})
    """The way out, for features that are refused."""

    def accept(self, system: System) -> System:
        declared = {*NO_BEARING, *self.honours, *self.assumes}
        for feature in (each for each in FEATURES if each not in declared):
            for row in filter(feature.is_present, system.components):
                column = feature.filled_column(row) or feature.columns[0].name
                raise InputError(
                    "{method} cannot take {column} into account; {advice}",
                    row.place(column),
                    method=self.name,
                    column=column,
                    advice=self.refuses.get(feature, Message("clear the cell to do without it")),
                )
        if any(feature in self.honours for feature in READ_ON_DEMAND):
            for column, fault in (each for row in system.components for each in row.faults):
                if FEATURE_OF[column] in self.honours:
                    raise type(fault)(fault.cause, fault.place)
        return system


class Method(Declaration):
    """A way to the measures. Methods of one name are equal, whatever their options."""

    is_sampled = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Method) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)

    def estimates(self, system: System, measure: Measure, times: Floats = LONG_RUN) -> Estimates:
        """The measure, and the others that the same work gives. An infinite time is the long run."""
        return self._solve(self.accept(system), measure.good_side, times)

    def value(self, system: System, measure: Measure, times: Floats = LONG_RUN) -> Floats:
        return self.estimates(system, measure, times)[measure].value

    def assumptions(self, system: System, measure: Measure) -> tuple[Message, ...]:
        """Those that can change this measure of this system."""
        return tuple(
            text for each, text in self.assumes.items() if any(map(each.is_present, system.components))
        )

    def figures(self, estimates: Estimates, assumptions: tuple[Message, ...] = ()) -> list[Figure]:
        """Each estimate at the last of its times."""
        figures = []
        for each, estimate in estimates.items():
            value, low, high = (float(values[-1]) for values in estimate)
            figure = Figure(each, self, value, assumptions=assumptions)
            figures.append(figure._replace(low=low, high=high) if self.is_sampled or low < high else figure)
        return figures

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        raise NotImplementedError

    def _lacks(self, measure: Measure) -> InputError:
        return InputError("{method} does not give {measure}", method=self.name, measure=measure.message)


class Figure(NamedTuple):
    """One number, with where it comes from."""

    measure: Measure
    method: Method
    value: float
    low: float | None = None
    high: float | None = None
    assumptions: tuple[Message, ...] = ()
    """What the method takes for granted although the table says otherwise."""
