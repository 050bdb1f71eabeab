"""What comes along when text is pasted: hyphens from the ends of lines, footnote marks and tags.

Nothing here looks past the end of a sentence, so text that arrives in chunks is read the same.
"""

import re
from collections.abc import Iterator

from stemml_lang.core.errors import Diagnostic, Location, Report, SourceText
from stemml_lang.text.dictionary.entries import is_a_common_word
from stemml_lang.text.dictionary.files import in_cmudict
from stemml_lang.text.edits import Edit
from stemml_lang.text.tables import word_set

_LETTERS = r"[^\W\d_]{1,40}"
# Readers of PDF write U+FFFE or U+0002 for a hyphen that ends a line.
_DIVIDED = (
    rf"(?<![^\W_])({_LETTERS})((?:[\xad\ufffe\x02]|[-‐](?=\s))[^\S\n]*(?:\n[^\S\n]*)?)"
    rf"(?=({_LETTERS}))"
)
# After these the hyphen hangs, as in `pre- and post-war`, or joins a pronoun to its verb.
_NEVER_AN_ENDING = word_set(
    "and or nor to und oder bis sowie bzw og och eller "
    "il ils elle elles nous vous moi toi être même là lhe"
)
_RAISED = "[⁰¹²³⁴-⁹]{1,3}"
_NOTE = r"\[(?:(?:note\s)?[1-9]\d{0,2}(?:\s?[-–,]\s?[1-9]\d{0,2}){0,9}|citation\sneeded)\]"
_FOOTNOTE = rf"""
    (?P<bracketed>[^\S\n]?{_NOTE}(?:(?:,\ ?|[-–])?{_NOTE}){{0,9}})
  | (?P<raised>{_RAISED}(?:[,˒⁻–-]{_RAISED}){{0,9}})(?![\w⁺⁻])
  | (?<=[.!?"”’)])(?P<bare>[1-9][0-9]{{0,2}}(?:[,–-][0-9]{{1,3}}){{0,9}})
    (?=[^\S\n]*(?:\n|\Z)|\s+["“‘(*_]*[A-ZÀ-Þ])
"""
_SIGHT = 40  # characters
# After these, a number in brackets is a part of the sentence.
_CITING = word_set(
    "and array as at by cf from in interval is like list of on or range ref reference references "
    "refs returns see than to with"
)
_RAISED_TO_POWERS = word_set(
    "cos sin tan log sec min mol rad inch inches foot feet meter meters metre metres mile miles"
)
_BEFORE_NUMBERS = word_set(
    "abs app approx apr art aug cap chap chapt col dec eq ex ext feb fig figs jan jul jun mar max "
    "min no nos nov oct op pag par para ref reg rev sec sect sep sept suppl tab tel ver vol vols"
)
_SSML_TAG = (
    r"</?(?:speak|emphasis|prosody|say-as|phoneme|(?:amazon|mstts|google):[\w-]+)(?:\s[^<>]*)?>"
    r"|</(?:voice|lang|sub|audio|break)>|<break ?/>"
    r"|<(?:voice|lang|sub|audio|break|mark|bookmark)\s+[\w:-]+ ?=[^<>]*>"
)


def divided_words(source: SourceText, report: Report) -> Iterator[Edit]:
    for match in re.finditer(_DIVIDED, source.text):
        head, hyphen, tail = match.groups()
        is_one_case = tail.islower() or (head + tail).isupper()
        if hyphen == "\xad" or not is_one_case:
            continue
        whole, is_typed = (head + tail).lower(), hyphen[0] in "-‐"
        is_known = is_a_common_word(whole) or bool(in_cmudict(whole))
        are_words = is_a_common_word(head.lower()) and is_a_common_word(tail.lower())
        hangs = tail.lower() in _NEVER_AN_ENDING
        if is_typed and "\n" not in hyphen:  # The line's end may have become a space.
            if is_known and not (are_words or hangs) and len(head) > 1:
                yield Edit(*match.span(2))
        elif is_known or hyphen[0] == "\xad":
            yield Edit(*match.span(2))
        elif are_words or hangs or len(head) == 1:
            yield Edit(*match.span(2), hyphen if is_typed else "-")
        else:
            message = "a word that is divided at the end of a line is read as one"
            hint = "if it has a hyphen of its own, put it on one line"
            _warn_once(report, message, source, (match.start(), match.end(3)), hint)
            yield Edit(*match.span(2))


def footnote_marks(source: SourceText, report: Report) -> Iterator[Edit]:
    for match in re.finditer(_FOOTNOTE, source.text, re.VERBOSE):
        before = source.text[max(match.start() - _SIGHT, 0) : match.start()]
        if _is_a_footnote(match, before):
            hint = "to hear such a number, set it apart with spaces, and with no brackets"
            _warn_once(report, "marks of footnotes are not spoken", source, match.span(), hint)
            yield Edit(*match.span(), " " * source.text[match.end() : match.end() + 1].isalnum())


def _is_a_footnote(match: re.Match[str], before: str) -> bool:
    if match["bare"]:
        end = re.search(r"""(?<![\w./@-])([^\W\d_]+)[)"”’]?[.!?][)"”’]?\Z""", before)
        if not end or end[0] != f"{end[1]}.":
            return bool(end)
        if (word := end[1]).isupper() or word.lower() in _BEFORE_NUMBERS:
            return False
        return len(word) > 4 or is_a_common_word(word.lower())
    is_after_a_clause = bool(re.search(r"""[.,;:!?"”’][)*_]*\Z""", before))
    last = re.search(r"[\w/]*\Z", before)
    word = last[0] if last else ""
    if match["raised"]:
        is_a_word = word.isalpha() and len(word) > 2 and word.lower() not in _RAISED_TO_POWERS
        is_in_a_sum = re.search(r"[=+×·÷∫Σ][^.!?\n]*\Z", before)
        return is_after_a_clause or (is_a_word and not is_in_a_sum)
    if match[0][0].isspace():  # With nothing before it, it follows a sentence that was spoken.
        is_in_a_clause = bool(word) and word.lower() not in _CITING
        return not before or (is_after_a_clause and before[-1] != ":") or is_in_a_clause
    is_an_index = len(word) < 3 or "_" in word
    return is_after_a_clause or before.endswith(")") or not is_an_index


def ssml_tags(source: SourceText, report: Report) -> Iterator[Edit]:
    for match in re.finditer(_SSML_TAG, source.text):
        hint = "to have them obeyed, put `<speak>` and `</speak>` around the whole text"
        _warn_once(report, "tags of SSML are left out of plain text", source, match.span(), hint)
        start, end = match.span()
        is_between_words = re.fullmatch(
            r"\S\w", source.text[start - 1 : start] + source.text[end : end + 1]
        )
        yield Edit(start, end, " " if is_between_words else "")


def _warn_once(
    report: Report, message: str, source: SourceText, span: tuple[int, int], hint: str
) -> None:
    where = Location(source, span[0], span[1] - span[0])
    report.add(Diagnostic("warning", message, where, hint, _is_general=True))
