"""The XML Schema that is generated from the table, and its verdict on a document."""

from functools import cache
from typing import Any

from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report
from stemml_lang.core.files import data_file
from stemml_lang.core.scanning import tags_from
from stemml_lang.core.sharing import Lock

_ONE_AT_A_TIME = Lock()  # A schema keeps the faults of its last run.


def schema_text() -> str:
    return data_file("schema/stemml.xsd").read_text("utf-8")


@cache
def _validator() -> Any:
    from lxml import etree

    return etree.XMLSchema(etree.fromstring(schema_text().encode()))


def check_by_xsd(root: Element, report: Report) -> None:
    """The last check of markup. It warns of what other XML tools will refuse, though we do not.

    After an error it would only say the same in harder words.
    """
    if report.failed or root.tag != "stemml":
        return
    written: dict[Any, Element] = {}
    tree = _copy(root, written)
    with _ONE_AT_A_TIME:
        _validator().validate(tree)
        faults = list(_validator().error_log)
    told = [one.location for one in report.diagnostics if one.code == "bad-value" and one.location]
    for fault in faults:
        where = written[tree.xpath(fault.path)[0]].location
        tag = next(tags_from(where.source.text, where.offset))
        if not any(one.source is where.source and tag.span.touches(one.offset) for one in told):
            report.warn(f"the XML Schema refuses this: {fault.message}", where, code="schema")


def _copy(element: Element, written: dict[Any, Element]) -> Any:
    """As lxml's tree. To parse the text again would lose the columns.

    The attributes of XML itself, which have a prefix, are checked by `check_xml_attributes`.
    """
    from lxml import etree

    own = {name: value for name, value in element.attributes.items() if ":" not in name}
    copy = etree.Element(element.tag, own)
    copy.extend([_copy(child, written) for child in element.children if isinstance(child, Element)])
    written[copy] = element
    return copy
