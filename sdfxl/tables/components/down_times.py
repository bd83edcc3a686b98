"""Columns of time down: a mean or a total, and with or without the delays."""

from dataclasses import replace

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.components.columns import FAILURE_COLUMNS, REPAIR_TIMES
from sdfxl.tables.components.headers import Header
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.components.unknown import is_missing
from sdfxl.tables.findings import Findings

_OF_A_LOG = ("Failures", "Operating time", "Total down time")


def _present(headers: dict[int, Header]) -> set[str | None]:
    return {header.column for header in headers.values()}


def _drop(headers: dict[int, Header], *columns: str) -> None:
    for index in [at for at, header in headers.items() if header.column in columns]:
        del headers[index]


def settle_log(outline: Outline, headers: dict[int, Header], findings: Findings) -> None:
    """Counts of failures with the hours run give a rate, and with the hours down a mean repair time."""
    present = _present(headers)
    for index, header in headers.items() if "Failures" in present else ():
        if header.column == "Exposure":
            headers[index] = replace(header, column="Operating time")
        elif (
            header.column == "MTTR"
            and header.matches
            and not concepts_of(header.text) & {"mean", "MTTR", "active"}
        ):
            if present & {"Operating time", "Exposure"}:
                headers[index] = replace(header, column="Total down time")
            else:
                fault = Message(
                    "beside a number of failures, '{text}' may be their total or their mean; rename it "
                    "Total down time, or MTTR",
                    text=header.text,
                )
                findings.refuse(InputError(fault, outline.place(index)))
    present = _present(headers)
    if not is_missing("MTTR", present):  # a time at risk is for events that are not repaired
        _drop(headers, "Exposure")
        _drop(headers, "Total down time")
    if present & (FAILURE_COLUMNS - {"Failures"}) or "Operating time" not in present:
        _drop(headers, "Operating time")
    if "Failures" not in present or _present(headers).isdisjoint(_OF_A_LOG[1:]):
        _drop(headers, *_OF_A_LOG)


def settle_down_times(outline: Outline, headers: dict[int, Header], findings: Findings) -> None:
    """A mean down time holds the repair and its delays, so it wins over them."""
    times = [at for at, header in headers.items() if header.column in (*REPAIR_TIMES, "Logistic delay")]
    down = [at for at in times if headers[at].column == "MTTR" and "down" in concepts_of(headers[at].text)]
    for index in down if len(down) < len(times) else ():
        header = headers[index]
        headers[index] = replace(header, column="MDT")
        findings.warn(
            outline.place(index),
            "'{header}' is read as the whole time that a failed unit is down: where it is filled, the "
            "repair time and delays are not used",
            header=header.text,
        )
