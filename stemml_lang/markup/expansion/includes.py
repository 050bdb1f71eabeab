"""`<include>`: shapes, macros and settings from another file or a built-in library."""

import os
from dataclasses import replace
from pathlib import Path

from stemml_lang.core import limits
from stemml_lang.core.document import Comment, Element, Node, is_content
from stemml_lang.core.errors import Report, StemmlError, suggest
from stemml_lang.core.files import LIBRARY, read_source
from stemml_lang.markup.expansion.paths import FileAccess
from stemml_lang.markup.syntax.reader import parse
from stemml_lang.markup.syntax.xml_attributes import as_written
from stemml_lang.markup.vocabulary.schema import check_schema, read_values

DEFINITIONS = ("shape", "define", "set", "include")


def resolve_includes(root: Element, access: FileAccess, report: Report) -> Element:
    """The tree with each `<include>` replaced by what its file defines."""
    opened = tuple(path.resolve() for path in access.inputs[:1])
    return replace(root, children=tuple(_Includer(access, report).splice(root, None, opened)))


def is_library(root: Element) -> bool:
    """Whether a document only defines things, for others to include."""
    content = list(filter(is_content, root.children))
    defines = all(map(_is_definition, content))
    has_a_timeline = root.attributes.keys() & {"duration", "audio", "alignment"}
    return bool(content) and defines and not has_a_timeline


def _is_definition(node: Node) -> bool:
    return isinstance(node, Element) and node.tag in DEFINITIONS


def library_path(name: str) -> Path:
    libraries = {path.stem: path for path in LIBRARY.glob("*.stemml")}
    if name not in libraries:
        raise StemmlError(f"there is no library `{name}`", hint=suggest(name, libraries))
    return libraries[name]


def library_shapes(name: str) -> dict[str, dict[str, str]]:
    """The attributes of each shape in a built-in library."""
    root = parse(read_source(library_path(name)))
    shapes = (dict(one.attributes) for one in root.walk() if one.tag == "shape")
    return {
        shape.pop("name"): {k: " ".join(v.split()) for k, v in shape.items()} for shape in shapes
    }


class _Includer:
    def __init__(self, access: FileAccess, report: Report) -> None:
        self._access, self._report = access, report
        self._settings: dict[Path, list[Node]] = {}
        self._tags = 0

    def splice(self, root: Element, folder: Path | None, chain: tuple[Path, ...]) -> list[Node]:
        nodes: list[Node] = []
        for node in root.children:
            if not isinstance(node, Element) or node.tag != "include":
                nodes.append(node)
            elif values := read_values(node, self._report):
                with self._report.recovering(node.locate_value("href")):
                    included = self._read(self._find(values["href"], folder), chain)
                    self._count(included)
                    # The comment keeps this line from turning blank, which would end a paragraph.
                    nodes += [Comment(" included "), *included]
        return nodes

    def _find(self, href: str, folder: Path | None) -> Path:
        if not any(mark in href for mark in "./\\"):
            return library_path(href)
        return self._access.resolve(href, folder, confined=True)

    def _read(self, path: Path, chain: tuple[Path, ...]) -> list[Node]:
        real = Path(os.path.realpath(path))
        if real in chain:
            cycle = " → ".join(link.name for link in (*chain[chain.index(real) :], real))
            raise StemmlError(f"files include each other: {cycle}", hint="remove one `<include>`")
        if len(chain) > limits.NESTING:
            raise StemmlError(f"includes are nested more than {limits.NESTING} deep")
        if real in self._settings:
            # Its names are known already. Only its settings can matter a second time.
            return self._settings[real]
        root = parse(read_source(path.absolute() if path.name == "-" else path))
        check_schema(root, self._report)
        self._check_only_definitions(root)
        nodes = list(filter(_is_definition, self.splice(root, path.parent, (*chain, real))))
        self._settings[real] = [n for n in nodes if isinstance(n, Element) and n.tag == "set"]
        return nodes

    def _check_only_definitions(self, root: Element) -> None:
        for node in filter(is_content, root.children):
            if not (isinstance(node, Comment) or _is_definition(node)):
                message = "an included file gives only shapes, macros and settings"
                self._report.warn(message, node.location, "its text and other tags are left out")
                break
        for name in as_written(root.attributes).keys() - {"version"}:
            if ":" not in name:
                self._report.warn(
                    f"`{name}` has no effect in an included file", root.locate_name(name)
                )

    def _count(self, nodes: list[Node]) -> None:
        self._tags += len(nodes)
        if self._tags > limits.EXPANDED_TAGS:
            raise StemmlError(f"includes give more than {limits.EXPANDED_TAGS:,} tags")
