"""Which column names the rows of a component table."""

from dataclasses import replace

from sdfxl.tables.components.columns import OTHER_NAME, SPELLINGS, header_key
from sdfxl.tables.components.headers import Header, misspelling_of
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.layout import is_marked_as_note, words_of
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.unit_cells import holds_units
from sdfxl.tables.vocabulary import concept

_PREFERENCE = {key: rank for rank, key in enumerate(SPELLINGS)}


def choose_names(outline: Outline, taken: list[int]) -> list[Header]:
    """The headers, of which one at most is now Name. Logic may use those that become other names too."""
    headers = list(outline.headers)

    def indices(column: str | None) -> list[int]:
        return [at for at, header in enumerate(headers) if header.column == column and at not in taken]

    def distinct(index: int) -> int:
        return len(set(map(str, outline.values(index))))

    def rank(index: int) -> tuple[bool, bool, bool, int]:
        key, values = headers[index].key, outline.values(index)
        repeats = distinct(index) < max(len(values), 1)
        return key not in ("name", "nom"), repeats, all(map(is_quantity, values)), _PREFERENCE.get(key, 0)

    sure, doubtful = indices("Name"), indices("Name?")
    if not sure and (unheaded := outline.unheaded_names()) is not None:
        headers[unheaded] = Header("Name", "Name")
        sure = [unheaded]
    namers = sure or [at for at in doubtful if not holds_units(headers[at].text, outline.values(at))]
    labels = [] if sure else indices("Label")[:1]
    if labels and all(distinct(at) < distinct(labels[0]) for at in namers):
        namers = labels
    if not namers and not any(misspelling_of(headers[at]) == "Name" for at in indices(None)):
        texts = [at for at in indices(None) + indices("Failure mode") if _holds_words(outline, at)]
        namers = sorted(texts, key=lambda at: -distinct(at))[:1] or indices("No")[:1]
    chosen = min(namers, key=rank) if len(namers) > 1 else next(iter(namers), None)
    namers = namers + [at for at in doubtful if headers[at].key in concept("identifier")]
    for index in indices(None) if labels == namers else ():  # beside a label, `BE name` is a name too
        namers = namers + [index] * (words_of(headers[index].text)[-1:] in (["name"], ["id"], ["tag"]))
    for index in indices(None) if indices("Failure mode") else ():  # logic may name a mode by its `N° mode`
        is_id = header_key(headers[index].text) in concept("mode identifier") and index not in namers
        namers = namers + [index] * (is_id and distinct(index) == len(outline.values(index)))
    for index in set(doubtful) - set(namers):
        headers[index] = replace(headers[index], column=None, key="")
    for index in namers:
        headers[index] = replace(headers[index], column="Name" if index == chosen else OTHER_NAME)
    return headers


def _holds_words(outline: Outline, index: int) -> bool:
    header, values = outline.headers[index], outline.values(index)
    is_free = not (is_marked_as_note(header.text) or holds_units(header.text, values))
    is_full = 2 * len(values) > min(len(outline.body), 5000) and not header.key.startswith(
        tuple(concept("note"))
    )
    return is_free and is_full and all(isinstance(cell, str) and not is_quantity(cell) for cell in values)
