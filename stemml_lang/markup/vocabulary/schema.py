"""The tags and attributes of schema/stemml.xsd, and their faults told in plain words.

The schema's types of values are for other programs. Ours are the parsers in `attributes.py`, which
can say what is wrong, and tests/markup/test_schema.py holds the two together.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from xml.etree import ElementTree

from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report, suggest
from stemml_lang.core.files import data_file
from stemml_lang.markup.syntax.xml_attributes import check_xml_attributes, is_of_xml
from stemml_lang.markup.vocabulary.attributes import Values, read_value
from stemml_lang.markup.vocabulary.forms import may_wait

_XS = "{http://www.w3.org/2001/XMLSchema}"
_EITHER = {"break": ("time", "to"), "stretch": ("by", "to")}


@dataclass(frozen=True)
class TagType:
    """What the schema says of one tag. `attributes` gives each one's documentation."""

    documentation: str
    attributes: dict[str, str]
    choices: dict[str, list[str]]
    required: frozenset[str]
    wraps: bool


def schema_text() -> str:
    return data_file("schema/stemml.xsd").read_text("utf-8")


@cache
def _schema_tree() -> ElementTree.Element:
    return ElementTree.fromstring(schema_text())


@cache
def vocabulary() -> dict[str, TagType]:
    groups = {group.get("name"): group for group in _schema_tree().findall(f"{_XS}attributeGroup")}

    words = {
        kind.get("name"): [one.get("value", "") for one in kind.iter(f"{_XS}enumeration")]
        for kind in _schema_tree().findall(f"{_XS}simpleType")
    }

    def attributes(holder: ElementTree.Element) -> Iterator[ElementTree.Element]:
        yield from holder.iter(f"{_XS}attribute")
        for reference in holder.findall(f".//{_XS}attributeGroup"):
            yield from attributes(groups[reference.get("ref")])

    def documentation(node: ElementTree.Element) -> str:
        return node.findtext(f"{_XS}annotation/{_XS}documentation") or ""

    return {
        element.get("name", ""): TagType(
            documentation(element),
            {one.get("name", ""): documentation(one) for one in attributes(element)},
            {one.get("name", ""): words.get(one.get("type"), []) for one in attributes(element)},
            frozenset(one.get("name", "") for one in attributes(element) if one.get("use")),
            element.find(f".//{_XS}group") is not None,
        )
        for element in _schema_tree().findall(f"{_XS}element")
    }


def check_schema(root: Element, report: Report) -> None:
    if root.tag != "stemml":
        hint = "put everything between `<stemml>` and `</stemml>`"
        if root.tag.lower() == "stemml":
            hint = "tag names are lower case: write `<stemml>`"
        report.error(f"the root is `<{root.tag}>`, not `<stemml>`", root.location, hint)
        if root.tag.lower() != "stemml":
            report.raise_errors()
    for element in root.walk():
        if element is root and element.tag != "stemml":
            continue
        if element.tag == "stemml" and element is not root:
            report.error("`<stemml>` can only be the root", element.location, "remove this one")
        elif element.tag in vocabulary():
            _check_element(element, report)
        else:
            _report_unknown_tag(element, report)
    check_xml_attributes(root, report)


def warn_of_unread_values(unused: Iterable[Element], report: Report) -> None:
    """A fault in a macro that nothing uses does no harm yet."""
    for element in (inner for macro in unused for inner in macro.walk()):
        kind, trial = vocabulary().get(element.tag), Report()
        for name, value in element.attributes.items():
            if kind and name in kind.attributes and not {"{", "?"} & set(value):
                read_value(element, name, trial)
        for fault in trial.diagnostics:
            report.warn(fault.message, fault.location, fault.hint)


def read_values(element: Element, report: Report) -> Values | None:
    """The element's attributes, parsed, or None if a fault leaves the tag unusable."""
    kind = vocabulary().get(element.tag)
    if kind is None or not kind.required <= element.attributes.keys():
        return None
    either = _EITHER.get(element.tag, ())
    if either and len(element.attributes.keys() & either) != 1:
        # A misspelling has its own message.
        if all(name in kind.attributes or is_of_xml(name) for name in element.attributes):
            message = "`<{}>` needs `{}` or `{}`, and not both".format(element.tag, *either)
            report.error(message, element.location, kind.attributes[either[0]])
        return None
    known = (name for name in element.attributes if name in kind.attributes)
    values = {name: read_value(element, name, report) for name in known}
    return None if None in values.values() else values


def _report_unknown_tag(element: Element, report: Report) -> None:
    tag = element.tag
    hint = suggest(tag, vocabulary().keys() - {"stemml"})
    if tag.lower() in vocabulary():
        hint = f"tag names are lower case: write `<{tag.lower()}>`"
    report.error(f"there is no tag `<{tag}>`", element.location, hint)


def _check_element(element: Element, report: Report) -> None:
    tag, kind, given = element.tag, vocabulary()[element.tag], element.attributes
    if element.has_content and not kind.wraps:
        hint = f"write it as `<{tag} …/>`, and put the rest after it"
        report.error(f"`<{tag}>` cannot wrap anything", element.location, hint)
    unknown = [name for name in given if name not in kind.attributes and not is_of_xml(name)]
    for name in unknown:
        if tag != "use" or ":" in name or name == "xmlns":  # The rest are a macro's arguments.
            _report_unknown_attribute(element, name, report)
    for name in sorted(kind.required - given.keys()):
        if all(suggest(other, [name], "-") == "-" for other in unknown):
            report.error(f"`<{tag}>` needs `{name}`", element.location, kind.attributes[name])
    for name in (name for name in given if name in kind.attributes):
        if not may_wait(tag, name, given[name]):
            read_value(element, name, report)


def _report_unknown_attribute(element: Element, name: str, report: Report) -> None:
    hint = suggest(name, vocabulary()[element.tag].attributes)
    if name == "xmlns":
        hint = "Stem-ML has no namespace; remove it"
    report.error(f"`<{element.tag}>` has no attribute `{name}`", element.locate_name(name), hint)
