"""Looks up the rows of the table, and reads values by them."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.free import ACTIVE_TAPE, Tape
from stemml_lang.markup.vocabulary.table import ATTRIBUTES, TAGS, Attribute, Tag
from stemml_lang.markup.vocabulary.values import ENGINES as ENGINES
from stemml_lang.markup.vocabulary.values import EXACT as EXACT
from stemml_lang.markup.vocabulary.values import SPEEDS as SPEEDS

Values = dict[str, Any]


@cache
def vocabulary() -> dict[str, Tag]:
    by_tag: dict[str, dict[str, Attribute]] = {tag.name: {} for tag in TAGS}
    for attribute in ATTRIBUTES:
        for name in attribute.tags.split():
            by_tag[name][attribute.name] = attribute
    return {tag.name: replace(tag, attributes=by_tag[tag.name]) for tag in TAGS}


def row_of(key: str) -> Attribute | None:
    """For a tag and an attribute with a space between, as a tape names them."""
    tag, _, name = key.partition(" ")
    return vocabulary()[tag].attributes.get(name) if tag in vocabulary() else None


def expect(tape: Tape, key: str) -> None:
    """Tell a tape which attribute the next free parameters stand for."""
    row = row_of(key)
    start = row and (row.start or row.default)
    tape.attribute, tape.usual = key, start if isinstance(start, float | int) else 0


def parse_value(tag: str, attribute: str, text: str) -> Any:
    if "?" in text and (tape := ACTIVE_TAPE.get()):
        expect(tape, f"{tag} {attribute}")
        return _parse.__wrapped__(tag, attribute, text)
    return _parse(tag, attribute, text)


@lru_cache(maxsize=4096)
def _parse(tag: str, attribute: str, text: str) -> Any:
    # A rule may borrow another tag's attribute, as when a break goes `at end`.
    row = row_of(f"{tag} {attribute}") or next(one for one in ATTRIBUTES if one.name == attribute)
    return row.type.parse(text)


def read_value(element: Element, attribute: str, report: Report) -> Any:
    """The attribute's value, or None once its fault is reported."""
    try:
        return parse_value(element.tag, attribute, element.attributes[attribute])
    except StemmlError as error:
        fault = error.diagnostics[0]
        where = element.locate_value(attribute)
        report.error(f"`{attribute}`: {fault.message}", where, fault.hint, "bad-value")
        return None
