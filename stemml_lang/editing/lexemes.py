"""The words of a style, found even in text that is half typed."""

import re
from functools import lru_cache
from typing import NamedTuple

from stemml_lang.core.scanning import Span

# A hyphen may join the name of a shape or a style. Anywhere else it is a minus.
_LABELLED = {"shape", "stress", "rule", "style", "extends", "include", "language", "from"}
_LABEL = re.compile(r"[^\W\d]\w*(-\w+)*(-(?!>))?")
_WORD = re.compile(r"""#[^\n]*|"[^"\n]*"?|[0-9][\w.%]*|\w+|->|\S""")


class Lexeme(NamedTuple):
    """A name, a number, a symbol, a comment, or text with its quotes."""

    text: str
    span: Span


@lru_cache(maxsize=16)
def words_of(style: str) -> list[Lexeme]:
    """Without the comments."""
    words: list[Lexeme] = []
    position = 0
    while match := _WORD.search(style, position):
        if words and words[-1].text in _LABELLED:
            match = _LABEL.match(style, match.start()) or match
        if not match[0].startswith("#"):
            words.append(Lexeme(match[0], Span(*match.span())))
        position = match.end()
    return words


def word_at(style: str, offset: int) -> tuple[Lexeme, str] | None:
    """The name or text under a cursor, and the word before it."""
    words = words_of(style)
    for index, word in enumerate(words):
        if word.span.touches(offset) and re.match(r'\w|"', word.text):
            return word, words[index - 1].text if index else ""
    return None
