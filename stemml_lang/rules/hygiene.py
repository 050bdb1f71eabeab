"""Keeps the names that built-in styles gain apart from the same names in a user's style.

A style that extends a built-in one may replace its values, its shapes and the facts that it reads.
But it may be older than some of them, and have used the name for something else. So only the names
in `library/redefinable.txt` are replaced. For any other, the built-in keeps its own meaning.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

from stemml_lang.core.files import LIBRARY
from stemml_lang.rules.nodes import Node

_SET_ASIDE = "built-in."  # No name that a user can write has a dot.


def as_written(name: str) -> str:
    return name.removeprefix(_SET_ASIDE)


def takes_a_name(statement: Node) -> bool:
    return not _is_built_in(statement) and statement.parts[0].text not in _redefinable()


def set_aside(name: str, is_a_shape: bool, *tables: dict[str, Node]) -> None:
    """Rename it in the built-in statements. The first of the `tables` would define it."""
    if not any(_is_built_in(one) and name in one.written for t in tables for one in t.values()):
        return
    new = f"built-in-{name}" if is_a_shape else _SET_ASIDE + name  # A shape's goes into markup.

    def renamed(node: Node) -> Node:
        parts = [part and renamed(part) for part in node.parts]
        if is_a_shape and parts[1:] and parts[0] and parts[0].text == "stress":
            parts[1] = replace(parts[1], text=new) if parts[1].text == name else parts[1]
        elif not is_a_shape and node.kind == "path" and parts[-1].text == name:
            parts[-1] = replace(parts[-1], text=new)
        return replace(node, parts=tuple(parts))

    if (own := tables[0].get(name)) and _is_built_in(own):
        tables[0][new] = replace(own, parts=(replace(own.parts[0], text=new), *own.parts[1:]))
    for table in tables:
        table |= {key: renamed(node) for key, node in table.items() if _is_built_in(node)}


def _is_built_in(statement: Node) -> bool:
    return Path(statement.location.file).parent == LIBRARY


@cache
def _redefinable() -> set[str]:
    return set((LIBRARY / "redefinable.txt").read_text("utf-8").split())
