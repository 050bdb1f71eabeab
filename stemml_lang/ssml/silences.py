"""Azure's `<mstts:silence>`, which sets the pauses of all the text in its `<voice>`."""

from collections.abc import Iterator, Mapping

from stemml_lang.core import units
from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report, StemmlError, suggest

SILENCE = "mstts:silence"
LEADING, TAILING, BETWEEN_SENTENCES = "leading", "tailing", "sentenceboundary"
EXACT = "-exact"

_AT_MARKS = {"comma-exact": ",，", "semicolon-exact": ";；", "enumerationcomma-exact": "、"}
_TYPES = [kind + end for kind in (LEADING, TAILING, BETWEEN_SENTENCES) for end in ("", EXACT)]
_TYPES += _AT_MARKS


def read_silences(voice: Element, report: Report) -> dict[str, float]:
    """Seconds, by type. An exact one takes the place of a pause, and any other adds to it."""
    found = {}
    for element in _own_silences(voice):
        kind = element.attributes.get("type", "").strip().lower()
        if kind not in _TYPES:
            message = f"`{kind}` is not a type of silence, so this is left out"
            report.warn(message, element.locate_value("type"), suggest(kind, _TYPES), "bad-value")
            continue
        value = element.attributes.get("value", "").strip()
        value += "ms" * value.isdecimal()
        try:
            found[kind] = units.time(value, units.CLOCK_UNITS, low=0).value
        except StemmlError as error:
            message = f"the silence is left out: {error.diagnostics[0].message}"
            report.warn(message, element.locate_value("value"), "write `500ms`, say", "bad-value")
    return found


def exact_pause(silences: Mapping[str, float], gap: str, ends_a_sentence: bool) -> float | None:
    if ends_a_sentence:
        return silences.get(BETWEEN_SENTENCES + EXACT)
    kinds = (kind for kind, marks in _AT_MARKS.items() if not set(marks).isdisjoint(gap))
    return next((silences[kind] for kind in kinds if kind in silences), None)


def _own_silences(element: Element) -> Iterator[Element]:
    for node in element.children:
        if isinstance(node, Element) and node.tag == SILENCE:
            yield node
        elif isinstance(node, Element) and node.tag.rpartition(":")[2] != "voice":
            yield from _own_silences(node)
