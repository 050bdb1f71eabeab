"""XML that other programs wrote, where no message needs an element's column.

Importing this loads lxml, which speaking must not wait for.
"""

import re

from lxml import etree

from stemml_lang.core.errors import Location, SourceText, StemmlError

Element = etree._Element


def parse_xml(source: SourceText, what: str, hint: str) -> Element:
    """The root, with no comments. No DTD is loaded, no entity is read, and nothing is fetched.

    libxml2 itself refuses tags that are nested more than 256 deep.
    """
    if (start := source.text.find("<!ENTITY")) >= 0:
        where = Location(source, start, len("<!ENTITY"))
        raise StemmlError(f"{source.name} declares entities, which are never read", where)
    # Do not add `collect_ids=False`: it makes libxml2 load the DTD after all.
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    # The text is decoded already, so its declaration has nothing left to say.
    text = re.sub(r"^\s*<\?xml[^<>]*>", lambda match: re.sub(".", " ", match[0]), source.text)
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError:
        root = None
    # Where a DTD is named, an unknown entity is only logged, and its text would be lost.
    faults = [
        one
        for one in parser.error_log
        if one.level_name != "WARNING" or one.type_name == "WAR_UNDECLARED_ENTITY"
    ]
    if root is not None and not faults:
        return root
    line, column, reason = faults[0].line, faults[0].column, faults[0].message.strip()
    offset = source.line_starts[min(line, len(source.line_starts)) - 1] + max(column - 1, 0)
    where = Location(source, min(offset, len(source.text)))
    raise StemmlError(f"{what} is damaged: {reason}", where, hint, "malformed-xml")
