"""The attributes that XML itself gives to every tag, such as `xml:lang` and `xml:id`."""

import re
from collections.abc import Mapping

from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report
from stemml_lang.core.fixes import removing_attribute
from stemml_lang.text.languages import normalize

_TAKE_A_LANGUAGE = ("stemml", "voice")
_IDLE = ("xml:base", "xml:space")


def is_of_xml(name: str) -> bool:
    return name in ("xml:lang", "xml:id", *_IDLE) or name.startswith(("xmlns:", "xsi:"))


def of_xml(attributes: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in attributes.items() if is_of_xml(name)}


def as_read(tag: str, attributes: dict[str, str]) -> dict[str, str]:
    """`xml:lang` stands in for `lang`."""
    if tag in _TAKE_A_LANGUAGE and attributes.get("xml:lang", "").strip():
        return {**attributes, "lang": attributes.get("lang", attributes["xml:lang"])}
    return attributes


def as_written(attributes: Mapping[str, str]) -> Mapping[str, str]:
    """The other way: the language is written once, under the name that its author chose."""
    if not {"lang", "xml:lang"} <= attributes.keys():
        return attributes
    written = {name: value for name, value in attributes.items() if name != "lang"}
    return written if _agree(attributes) else written | {"xml:lang": attributes["lang"]}


def check_xml_attributes(root: Element, report: Report) -> None:
    named: dict[str, Element] = {}
    for element in root.walk() if "xml:" in root.location.source.text else ():
        given = element.attributes
        for name in given.keys() & _IDLE:
            message = f"`{name}` has no effect"
            report.warn(message, element.locate_name(name), removing_attribute("remove it"))
        if given.get("xml:lang", "").strip():
            _check_language(element, report)
        if "xml:id" in given:
            name, where = given["xml:id"].strip(), element.locate_value("xml:id")
            if not re.fullmatch(r"[^\W\d][\w.-]*", name):
                hint = "start with a letter, and go on with letters, digits, `.`, `-` or `_`"
                report.warn(f"XML does not allow `{name}` as an `xml:id`", where, hint)
            elif (first := named.setdefault(name, element)) is not element:
                report.warn(f"line {first.location.line} already has the `xml:id` `{name}`", where)


def _check_language(element: Element, report: Report) -> None:
    given, where = element.attributes, element.locate_name("xml:lang")
    if element.tag not in _TAKE_A_LANGUAGE:
        hint = f'put the words inside `<voice lang="{given["xml:lang"]}">`'
        report.warn(f"`xml:lang` has no effect on `<{element.tag}>`", where, hint)
    elif not _agree(given):
        message = f"`xml:lang` says `{given['xml:lang']}`, and `lang` says `{given['lang']}`"
        report.error(message, where, removing_attribute("keep one"))


def _agree(attributes: Mapping[str, str]) -> bool:
    return normalize(attributes["lang"]) == normalize(attributes["xml:lang"])
