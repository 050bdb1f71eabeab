"""What the table and the manual say of a tag, an attribute, a keyword or a fact, as Markdown."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from stemml_lang.core.files import data_file
from stemml_lang.markup.vocabulary.attributes import vocabulary
from stemml_lang.rules.facts import FACTS
from stemml_lang.rules.structure import LEVELS

_OF_MARKUP = ("reference.md", "words.md", "singing.md")
_OF_RULES = ("rules.md", "facts.md")
_OF_ALL_TAGS = "Where a tag lands"
_OF_KEYWORDS = ("Statement", "Selector", "Action", "Option")  # how their tables start


class _Row(NamedTuple):
    header: list[str]
    cells: list[str]

    def names(self, word: str) -> bool:
        return bool(re.search(rf"`<?{re.escape(word)}[` /]", self.cells[0]))

    def __str__(self) -> str:
        first, *middle, last = self.cells
        details = (
            f"{key.lower()}: {cell}"
            for key, cell in zip(self.header[1:], middle, strict=False)
            if cell
        )
        return first + "".join(f" ({one})" for one in details) + (f": {last}" if last else "")


class _Section(NamedTuple):
    title: str
    paragraphs: list[str]
    rows: list[_Row]

    def is_about(self, tag: str) -> bool:
        titles = self.title + "".join(row.header[0] for row in self.rows[:1])
        return bool(re.search(f"`<?{tag}>?`", titles)) or any(
            row.header[0] == "Tag" and row.names(tag) for row in self.rows
        )


@cache
def _page(name: str) -> str:
    return data_file(f"docs/{name}").read_text("utf-8")


@cache
def _sections(page: str) -> list[_Section]:
    text = re.sub(r"(?ms)^```.*?^```\n(→[^\n]*)?", "", _page(page))
    sections: list[_Section] = []
    for block in re.split(r"\n\n+", re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).strip()):
        if block.startswith("#"):
            sections.append(_Section(block.lstrip("# "), [], []))
        elif block.startswith("|"):
            lines = (re.split(r"(?<!\\)\|", line)[1:-1] for line in block.splitlines())
            header, _, *rows = (
                [cell.strip().replace(r"\|", "|") for cell in line] for line in lines
            )
            sections[-1].rows.extend(_Row(header, row) for row in rows)
        elif not block.startswith("See "):
            sections[-1].paragraphs.append(" ".join(block.split()))
    return sections


@cache
def _about(tag: str) -> list[_Section]:
    sections = (one for page in _OF_MARKUP for one in _sections(page))
    return [one for one in sections if (one.paragraphs or one.rows) and one.is_about(tag)]


def _sentences(sections: list[_Section], word: str) -> Iterator[str]:
    """Those that have the word as code."""
    for paragraph in (one for section in sections for one in section.paragraphs):
        for sentence in re.split(r"(?<=\.) (?:- )?(?=[A-Z`])", paragraph):
            if _mentions(sentence, word):
                yield sentence


def _mentions(text: str, word: str) -> bool:
    return any(word in re.findall(r"\w+", code) for code in re.findall("`([^`]*)`", text))


def _joined(*parts: object) -> str:
    return "\n\n".join(dict.fromkeys(map(str, filter(None, parts))))


@cache
def of_tag(tag: str) -> str:
    if tag not in vocabulary():
        return ""
    sections, kind = _about(tag)[:1], vocabulary()[tag]
    rows = [
        row for one in sections for row in one.rows if row.header[0] == "Tag" and row.names(tag)
    ]
    prose = [paragraph for one in sections for paragraph in one.paragraphs]
    named = [paragraph for paragraph in prose if _mentions(paragraph, tag)]
    listed = ", ".join(f"`{name}`" for name in kind.attributes)
    text = rows or (named or prose)[:1]
    return _joined(_escaped(kind.about), *text, listed and f"Attributes: {listed}.")


def of_attribute(tag: str, name: str) -> str:
    if tag not in vocabulary() or name not in vocabulary()[tag].attributes:
        return ""
    own = [row for one in _about(tag) for row in one.rows if row.header[0] != "Tag"]
    shared = [
        row for one in _sections(_OF_MARKUP[0]) if one.title == _OF_ALL_TAGS for row in one.rows
    ]
    if "anchor" in vocabulary()[tag].attributes:
        own += shared
    rows = [row for row in own if row.names(name)]
    text = rows[:1] or list(_sentences(_about(tag)[:1], name))[:2]
    return _joined(_escaped(vocabulary()[tag].attributes[name].documentation), *text)


@cache
def _rule_language() -> list[_Section]:
    return [section for page in _OF_RULES for section in _sections(page)]


@cache
def of_keyword(word: str) -> str:
    rows = [
        row
        for section in _rule_language()
        for row in section.rows
        if row.header[0] in _OF_KEYWORDS and row.names(word)
    ]
    tag = vocabulary()[word].about if rows and word in vocabulary() else ""
    others = [row for one in _rule_language() for row in one.rows if _mentions(str(row), word)]
    text = rows or list(_sentences(_rule_language(), word))[:1] or others[:1] or _forms(word)
    return _joined(*text, _escaped(tag))


def _forms(word: str) -> list[str]:
    """For a word that the manual only shows in use: the lines of its examples."""
    examples = re.findall(r"(?ms)^```style.*?\n(.*?)^```", _page(_OF_RULES[0]))
    lines = [line for one in examples for line in one.splitlines() if word in line.split()]
    return ["```\n" + "\n".join(lines) + "\n```"] if lines else []


@cache
def of_fact(name: str) -> str:
    owners = {LEVELS[level]: facts[name] for level, facts in FACTS.items() if name in facts}
    if not owners:
        return ""
    rows = [row for section in _rule_language() for row in section.rows]
    own = [row for row in rows if row.header[0] == "Fact" and row.names(name)]
    kind = next(iter(owners.values())).kind
    return _joined(f"`{name}` is {kind}, known of each {', '.join(owners)}.", *own)


def _escaped(plain: str) -> str:
    return re.sub(r"([*<])", r"\\\1", plain)
