"""Any input as sections to be sounded: a sentence or more at a time where that can be done."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, takewhile
from pathlib import Path

from stemml_lang.core import limits
from stemml_lang.core.document import Document, Element
from stemml_lang.core.errors import Location, Report, SourceText, StemmlError
from stemml_lang.core.files import STANDARD_STREAM, decode, source_text
from stemml_lang.markup.vocabulary.attributes import read_value
from stemml_lang.pipeline.cast import cast
from stemml_lang.pipeline.inputs.from_ssml import as_stemml
from stemml_lang.pipeline.inputs.other_contours import Input, open_input
from stemml_lang.pipeline.inputs.plain_text import Words, read_text, spoken_language
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.performance import solve
from stemml_lang.pipeline.plan import Plan, place, rules_for
from stemml_lang.pipeline.run import to_performance
from stemml_lang.pipeline.script import Expanded, expand, find_words
from stemml_lang.pipeline.streaming import reach as lookahead
from stemml_lang.pipeline.streaming.passages import Passage, emphasis_of, passages_of, text_of
from stemml_lang.pipeline.streaming.sections import Section, Sections

_SHORT = 300  # characters, which are performed at once
_CHECKED_WHOLE = 100_000  # characters; in a longer text, only the first faults are reported
_QUICKEST = 0.04  # seconds a character, for any voice


def of_input(source: Input, options: Options, report: Report) -> Iterator[Section]:
    given = open_input(source, options.lang)
    if isinstance(given, Document):
        return _of_document(as_stemml(given, options, report), options, report)
    return iter([Section(to_performance(given, options, report))])


def of_text(text: Words, options: Options, report: Report) -> Iterator[Section]:
    """Plain text always gets a style."""
    from stemml_lang.pipeline.styles import with_a_style

    given: Words | SourceText = text
    if isinstance(text, Path) and str(text) == STANDARD_STREAM and not options.markdown:
        from stemml_lang.pipeline.streaming.live_text import standard_input

        language = spoken_language(options)
        if not isinstance(read := standard_input(language), bytes):
            return of_arriving(read, "<stdin>", options, report)
        given = source_text(decode(read, "<stdin>", language), "<stdin>")
    document = read_text(given, options, report)
    return _of_document(document, with_a_style(document, options, report), report)


def of_arriving(
    chunks: Iterable[str], name: str, options: Options, report: Report
) -> Iterator[Section]:
    from stemml_lang.pipeline.streaming.live_text import passages_as_they_come
    from stemml_lang.pipeline.styles import with_a_style

    is_at_hand = isinstance(chunks, list | tuple) and all(isinstance(one, str) for one in chunks)
    if is_at_hand or options.markdown:
        yield from of_text("".join(chunks), options, report)
        return
    passages, first = passages_as_they_come(chunks, name, report), []
    for passage in passages:
        first.append(passage)
        if passage.provisional:
            break
    opening = _as_document(takewhile(lambda one: not one.provisional, first), name)
    options = with_a_style(opening, options, report)
    if sections := _sections(expand(opening, options, report), options, report):
        yield from sections.of(chain(first, passages))
    else:
        whole = _as_document((one for one in chain(first, passages) if not one.provisional), name)
        yield from _of_document(whole, options, report)


def _of_document(document: Document, options: Options, report: Report) -> Iterator[Section]:
    whole = expand(document, options, report)
    text = text_of(whole.root.children)
    _refuse_early(whole, text, options)
    sections = _sections(whole, options, report) if len(text) > _SHORT else None
    if not sections:
        yield Section(solve(_plan(whole, options, report), report))
        return
    try:
        yield from sections.of(passages_of(whole.root, document._emphasized))
    except StemmlError:
        if len(text) < _CHECKED_WHOLE:
            _plan(whole, options, report)  # so that the user sees all the faults at once
        raise


def _plan(whole: Expanded, options: Options, report: Report) -> Plan:
    return place(cast(find_words(whole, report), options, report), options, report)


def _sections(whole: Expanded, options: Options, report: Report) -> Sections | None:
    """None if it must be performed whole. So is a faulty one, which then reports all its faults."""
    if report.failed or not lookahead.has_local_tags(whole.root, options):
        return None
    with suppress(StemmlError):
        rule_set = rules_for(whole, options, found := Report())
        is_local = rule_set is None or lookahead.has_local_rules(rule_set)
        if is_local and not found.failed and lookahead.has_phrases(whole.root, rule_set):
            for warning in found.diagnostics:
                report.add(warning)
            return Sections(whole, rule_set, options, report)
    return None


def _refuse_early(whole: Expanded, text: str, options: Options) -> None:
    """From the least that it could take, before any of it is spoken."""
    root, quiet = whole.root, Report()
    if len(text) > limits.WORDS and sum(1 for _ in re.finditer(r"\S*\w\S*", text)) > limits.WORDS:
        raise StemmlError(
            f"the text has more than {limits.WORDS:,} words", root.location, "split it"
        )
    speed = options.speed or ("speed" in root.attributes and read_value(root, "speed", quiet)) or 1
    pauses = (
        read_value(one, name, quiet) or 0
        for one in root.walk()
        for name in one.attributes.keys() & {"time", "to"}
        if one.tag == "break"
    )
    letters = len(re.sub(r"\W+", "", text)) if len(text) > _CHECKED_WHOLE else 0
    if sum(pauses) + _QUICKEST * letters / max(speed, 0.25) > limits.SECONDS:
        message = f"the document lasts more than {limits.SECONDS // 3600} hours"
        raise StemmlError(message, root.location, "split it, or shorten its pauses")


def _as_document(passages: Iterable[Passage], name: str) -> Document:
    own = list(passages)
    nodes = tuple(node for passage in own for node in passage.nodes)
    root = Element("stemml", {}, nodes, Location(SourceText(name, ""), 0, 0))
    return Document(text_of(nodes), root, Path(), _emphasized=emphasis_of(own))
