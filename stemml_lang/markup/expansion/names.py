"""One rule for the names of shapes and macros."""

from collections.abc import Iterable

from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report, SourceText


def index_by_name(
    definitions: Iterable[Element], own: SourceText, report: Report
) -> dict[str, Element]:
    """The document's own definition wins over an included one, and otherwise the later wins."""
    by_name: dict[str, Element] = {}
    for element in definitions:
        name = element.attributes.get("name", "").strip()
        earlier = by_name.setdefault(name, element)
        if earlier.location.source is not element.location.source:
            if earlier.location.source is not own:
                by_name[name] = element
        elif earlier.location != element.location or earlier.attributes != element.attributes:
            message = f"`{name}` is already defined on line {earlier.location.line}"
            report.error(message, element.locate_value("name"), "give one of them another name")
    by_name.pop("", None)
    return by_name


def warn_unused(definitions: Iterable[Element], own: SourceText, report: Report) -> None:
    # After an error, the use may be in a tag that could not be read.
    for element in () if report.failed else definitions:
        if element.location.source is own:
            kind = "macro" if element.tag == "define" else element.tag
            message = f"the {kind} `{element.attributes['name']}` is never used"
            report.warn(message, element.locate_value("name"), code="unused")
