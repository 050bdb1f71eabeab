"""Trees and tags, as XML text."""

from collections.abc import Mapping

from stemml_lang.core.document import Comment, Node, Text
from stemml_lang.markup.syntax.xml_attributes import as_written


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def start_tag(tag: str, attributes: Mapping[str, str], *, empty: bool = False) -> str:
    pairs = (f" {name}={_quote(value)}" for name, value in as_written(attributes).items())
    return f"<{tag}{''.join(pairs)}{'/' if empty else ''}>"


def serialize(node: Node) -> str:
    if isinstance(node, Text):
        return escape(node.text)
    if isinstance(node, Comment):
        return f"<!--{node.text}-->"
    if not node.children:
        return start_tag(node.tag, node.attributes, empty=True)
    inside = "".join(map(serialize, node.children))
    return f"{start_tag(node.tag, node.attributes)}{inside}</{node.tag}>"


def _quote(value: str) -> str:
    return '"' + escape(value).replace('"', "&quot;") + '"'
