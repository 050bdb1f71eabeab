"""Parses a style by its grammar, with plain words for what cannot be parsed."""

import re
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from stemml_lang.core import limits
from stemml_lang.core.errors import Location, Report, SourceText, StemmlError, offering, suggest
from stemml_lang.core.files import data_file
from stemml_lang.rules.nodes import Node

_STATEMENTS = "style|version|extends|include|language|set|param|shape|list|let|rule|require"
_STATEMENT_START = re.compile(rf"^(?:{_STATEMENTS})\b", re.MULTILINE)
_TERMINALS = {
    "NAME": "a name",
    "LABEL": "a name",
    "STRING": "text in quotes",
    "NUMBER": "a number",
    "QUANTITY": "a number",
    "FREE": "a number",
}
_NEAR_MISSES = [
    (r"[“”‘’„']", "these are not straight double quotes", 'write "like this"'),
    (r'"[^"\n]*$', "this text has no closing quote", 'end it with " on the same line'),
    (r"(?<=[0-9],)[0-9]|(?<=[0-9]),[0-9]", "this number has a decimal comma", "use a point"),
    (r"[−–—]", "this is a typographic dash", offering("type a plain `-`", None, "-")),
    (r"→|=>|(?<==)>|(?<=- )>", "this is not the arrow", offering("type `->`", None, "->")),
    (r"//|/\*|(?<=/)[/*]", "this is not how a comment starts", "start it with `#`"),
]


@cache
def _parser() -> Lark:
    grammar = data_file("grammars/style.lark").read_text("utf-8")
    return Lark(grammar, parser="lalr", propagate_positions=True)


@lru_cache(maxsize=8)
def _tree(text: str) -> Tree[Token]:
    """An editor asks for the same style at each step of a drag."""
    return _parser().parse(text)


def parse_by_grammar(source: SourceText, report: Report) -> list[Node]:
    """The statements. If there is a fault, each is parsed alone, so that all faults are found."""
    try:
        tree = _tree(source.text)
    except UnexpectedInput as whole:
        starts = {0, *(match.start() for match in _STATEMENT_START.finditer(source.text))}
        for start, end in pairwise([*sorted(starts), len(source.text)]):
            try:
                _parser().parse(source.text[start:end])
            except UnexpectedInput as error:
                _report_syntax_error(error, Location(source, start, end - start), report)
        if not report.failed:
            _report_syntax_error(whole, Location(source, 0, len(source.text)), report)
        raise StemmlError(report.diagnostics) from None
    return [_convert(statement, source, 0) for statement in tree.children]


def keywords() -> set[str]:
    words, _ = _describe({terminal.name for terminal in _parser().terminals})
    return set(filter(str.isidentifier, words))


def what_may_follow(text: str) -> tuple[set[str], set[str]]:
    """The words and symbols that could come after the start of a style, and the terminals."""
    start = max((match.start() for match in _STATEMENT_START.finditer(text)), default=0)
    parser = _parser().parse_interactive(text[start:])
    try:
        parser.exhaust_lexer()
    except UnexpectedInput:
        return set(), set()
    terminals = parser.accepts()  # type: ignore[no-untyped-call]
    return _describe(terminals)[0], terminals


def _convert(item: Any, source: SourceText, depth: int) -> Any:
    if isinstance(item, Token):
        return Node(item.type, Location(source, item.start_pos or 0, len(item)), str(item))
    if not isinstance(item, Tree):
        return None
    location = Location(source, item.meta.start_pos, item.meta.end_pos - item.meta.start_pos)
    if depth > limits.NESTING:
        raise StemmlError("this expression is too long", location, "name its parts with `let`")
    parts = tuple(_convert(child, source, depth + 1) for child in item.children)
    return Node(str(item.data), location, parts=parts)


def _report_syntax_error(error: UnexpectedInput, statement: Location, report: Report) -> None:
    text = statement.text
    state = getattr(error, "interactive_parser", None)
    words, kinds = _describe(state.accepts() if state else set())
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        last = statement.part((error.token.end_pos or 1) - 1, 1)
        report.error("this statement stops too soon", last, _expected(words, kinds), "style-syntax")
        return
    offset = error.pos_in_stream or 0
    for pattern, message, hint in _NEAR_MISSES:
        if match := re.compile(pattern, re.MULTILINE).match(text, offset):
            report.error(message, statement.part(offset, len(match[0])), hint, "style-syntax")
            return
    while offset and text[offset - 1].isalpha() and text[offset].isalnum():
        offset -= 1  # A keyword may have been taken from the front of a misspelt word.
    found = re.compile(r'\w+|"[^"\n]*"|->|\S').match(text, offset)
    word = found[0] if found else ""
    advice = suggest(word, words - {word}, _expected(words, kinds))
    message = f"`{word}` does not belong here"
    report.error(message, statement.part(offset, len(word)), advice, "style-syntax")


def _describe(terminals: set[str]) -> tuple[set[str], set[str]]:
    """The words and symbols that could come next, and the kinds of thing."""
    patterns = {terminal.name: terminal.pattern for terminal in _parser().terminals}
    words = {patterns[t].value for t in terminals if t in patterns and patterns[t].type == "str"}
    return words, {_TERMINALS[name] for name in terminals if name in _TERMINALS}


def _expected(words: set[str], kinds: set[str]) -> str:
    if "a number" in kinds and "(" in words and "-" in words:
        return "expected a number, a name or a bracket"
    statements = set(_STATEMENTS.split("|"))
    if statements <= words:
        if words == statements:
            return "start a statement with " + ", ".join(f"`{word}`" for word in sorted(words))
        words, kinds = words - statements, {*kinds, "a new statement"}
    options = [f"`{word}`" for word in sorted(words - set("+-*/.("))] + sorted(kinds)
    return "expected " + " or ".join(filter(None, [", ".join(options[:-1]), *options[-1:]]))
