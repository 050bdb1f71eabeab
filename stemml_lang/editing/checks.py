"""A draft's faults, in two passes: all that needs no voice, and then all that `validate` finds.

Neither loads a neural voice or reads outside the workspace, and only a song's reading is ever
aligned. Each says what it therefore leaves unchecked.
"""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from stemml_lang.core.document import Element
from stemml_lang.core.errors import Diagnostic, Fix, Report, StemmlError
from stemml_lang.core.files import LIBRARY
from stemml_lang.core.free import Tape, tracing
from stemml_lang.core.isolation import Isolated
from stemml_lang.core.scanning import Span
from stemml_lang.core.voice_names import VoiceName
from stemml_lang.editing.changes import difference
from stemml_lang.editing.definitions import links_of
from stemml_lang.editing.draft import Draft
from stemml_lang.markup.expansion.includes import is_library
from stemml_lang.markup.expansion.paths import FileAccess
from stemml_lang.markup.placement.templates import Shapes
from stemml_lang.markup.vocabulary.schema import read_values
from stemml_lang.markup.vocabulary.xsd import check_by_xsd
from stemml_lang.markup.words.script import Script
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.run import check_document
from stemml_lang.pipeline.script import expand, find_words, read
from stemml_lang.rules.checking import check_style
from stemml_lang.speech.voices.registry import DEFAULT_VOICE, engine_of

_SECONDS = 60.0  # for a full check
_VOICE = {"stemml": "voice", "voice": "name"}
_ASK_VALIDATE = "`stemml validate` checks it all"


@dataclass(frozen=True)
class Finding:
    """A fault at a place in the draft. If it is really in another file, that is `elsewhere`."""

    severity: Literal["error", "warning", "note"]
    message: str
    span: Span
    hint: str | None = None
    elsewhere: Diagnostic | None = None
    code: str = "not-checked"
    fixes: tuple[Fix, ...] = field(default=(), compare=False)


def not_checked(error: Exception) -> Finding:
    return Finding("note", f"this text could not be checked: {error!r}", Span(0, 0))


def check_quickly(draft: Draft) -> list[Finding]:
    """For a style this is all. For markup, it leaves what depends on the words' times."""
    return _findings(draft, _check_a_style if draft.is_style else _check_markup)


def check_fully(draft: Draft) -> list[Finding]:
    return _findings(draft, _check_a_style if draft.is_style else _check_all)


class FullChecks:
    """`check_fully` in another process, which a crash or a hang can cost no more than a check."""

    def __init__(self) -> None:
        self._worker = Isolated()

    def check(self, draft: Draft) -> list[Finding]:
        try:
            return list(self._worker.call(f"{__name__}:_check_aside", draft, seconds=_SECONDS))
        except StemmlError as error:
            message = f"times are not checked, as {error.diagnostics[0].message}"
            return [Finding("note", message, _way_in(draft, None), _ASK_VALIDATE)]

    def close(self) -> None:
        self._worker.close()


def _check_aside(draft: Draft) -> list[Finding]:
    if hasattr(os, "nice") and not os.nice(0):  # Where cores are few, keystrokes come first.
        os.nice(10)
    return check_fully(draft)


def warm_up() -> None:
    check_quickly(Draft("<stemml>It is 1.</stemml>"))
    check_quickly(Draft("extends plain", is_style=True))


def carried_over(findings: list[Finding], old: str, new: str) -> list[Finding]:
    """Those that an edit has not touched, in their new places. Their fixes may be out of date."""
    if old != new:
        findings = [replace(one, fixes=()) for one in findings]
    edit, shift = difference(old, new), len(new) - len(old)
    return [one for one in findings if one.span.end < edit.start] + [
        replace(one, span=Span(one.span.start + shift, one.span.end + shift))
        for one in findings
        if one.span.start > edit.end
    ]


def _findings(draft: Draft, check: Callable[[Draft, Report, list[Finding]], None]) -> list[Finding]:
    report = Report()
    notes: list[Finding] = []
    try:
        with report.recovering(), tracing(Tape()):
            check(draft, report, notes)
        diagnostics = report.diagnostics
    except StemmlError as too_many:
        diagnostics = too_many.diagnostics
    if notes:  # A stand-in has spoken, so its seconds are not the document's.
        diagnostics = tuple(one for one in diagnostics if one.code != "timing")
    found = [_finding(draft, one) for one in diagnostics]
    if any(one.severity == "note" for one in found):  # The name may be in the file not read.
        found = [one for one in found if one.code not in ("unknown-shape", "unknown-macro")]
    return sorted([*found, *notes, *_needing_allow(draft)], key=lambda one: one.span)


def _check_a_style(draft: Draft, report: Report, _: list[Finding]) -> None:
    check_style(draft.style(), {}, report)


def _check_markup(draft: Draft, report: Report, _: list[Finding]) -> None:
    document = draft.document()
    given = document._root.attributes
    if "lexicon" in given:  # which may be a whole dictionary
        root = replace(document._root, attributes={**given, "lexicon": ""})
        document = replace(document, _root=root)
    script = read(document, Options(), report)
    shapes = Shapes(script, report)
    for tag in (tag for tag in script.tags if tag.name == "stress"):
        with report.recovering():
            shapes.apply(tag)
    if not is_library(document._root):
        shapes.warn_unused()
    timed = {name: given[name] for name in ("speed", "duration") if name in given}
    if "duration" not in given or not script.tokens:
        read_values(replace(script.root, attributes=timed), report)


def _check_all(draft: Draft, report: Report, notes: list[Finding]) -> None:
    _check_timing(draft, report, notes)
    check_by_xsd(draft.document()._root, report)


def _check_timing(draft: Draft, report: Report, notes: list[Finding]) -> None:
    document, options = draft.document(), Options()
    script = find_words(expanded := expand(document, options, report), report)
    if is_library(document._root):
        Shapes(script, report)
        return
    root = _StandIns(script, report, notes).within(script.root)
    check_document(expanded._replace(root=root), options, report)


class _StandIns:
    """The embedded voice takes the place of whatever would be slow, or would be downloaded."""

    def __init__(self, script: Script, report: Report, notes: list[Finding]) -> None:
        self._script, self._report, self._notes = script, report, notes
        self._access = FileAccess.of(script.document)

    def within(self, element: Element) -> Element:
        given, key = dict(element.attributes), _VOICE.get(element.tag, "")
        engine = engine_of(voice := VoiceName.of(given.get(key, "").strip() or DEFAULT_VOICE))
        if engine and not engine.is_quick:
            self._skip(element, key, "a neural voice", voice.name if voice.is_file else None)
            with self._report.recovering(element.locate_value(key)):
                engine._check_name(voice)
            given[key] = DEFAULT_VOICE
        is_aligned = self._script.tokens and not self._script.lyrics and "alignment" not in given
        if element is self._script.root and "audio" in given and is_aligned:
            self._skip(element, "audio", "the aligner", given.pop("audio").strip())
        children = [self.within(n) if isinstance(n, Element) else n for n in element.children]
        if self._notes and given.get("engine", "").strip() == "native":
            del given["engine"]  # It is for the voices that have been replaced.
        return replace(element, attributes=given, children=tuple(children))

    def _skip(self, element: Element, attribute: str, what: str, file: str | None) -> None:
        where = element.locate_value(attribute)
        if not self._notes:
            own = where if where.source is self._script.root.location.source else None
            shown = own or self._script.root.location
            message = f"times in seconds are not checked here, since they would need {what}"
            span = Span(shown.offset, shown.offset + shown.length)
            self._notes.append(Finding("note", message, span, _ASK_VALIDATE))
        with self._report.recovering(where):
            if file is not None and not self._access.resolve(file).is_file():
                raise StemmlError(
                    f"there is no file {file}",
                    hint="check the name and the folder",
                    code="missing-file",
                )


def _finding(draft: Draft, fault: Diagnostic) -> Finding:
    where = fault.location
    finding = Finding(fault.severity, fault.message, Span(0, 0), fault.hint, code=fault.code)
    if where and where.source is draft.source:
        span = Span(where.offset, where.offset + where.length)
        finding = replace(finding, span=span, fixes=fault.fixes)
    elif where and where.file.startswith("<"):  # in markup that a style wrote
        finding = replace(finding, span=_way_in(draft, None))
    else:
        prefix = f"{Path(where.file).name}, line {where.line}: " if where else ""
        span = _way_in(draft, where.file if where else None)
        finding = replace(finding, message=prefix + fault.message, span=span, elsewhere=fault)
    if fault.code != "out-of-reach":
        return finding
    name = where.text.strip('" ') if where else "a file"
    reason = "it is outside the workspace" if draft.path else "this text has no folder until saved"
    message = f"`{name}` is not read, as {reason}; what depends on it is not checked"
    return replace(finding, severity="note", message=message, hint=_ASK_VALIDATE)


def _way_in(draft: Draft, file: str | None) -> Span:
    """Where the draft brings in a file, or else the likeliest place."""
    links = links_of(draft)
    is_style = file is None or file.endswith(".style")
    exact = [one.span for one in links if str(one.path) == file]
    likely = [one.span for one in links if (one.kind != "include") == is_style]
    first = re.search(r"<stemml|\S+|\Z", draft.text)
    assert first
    return [*exact, *likely, Span(*first.span())][0]


def _needing_allow(draft: Draft) -> Iterator[Finding]:
    """An editor may read the whole workspace, but a command includes from one folder."""
    for kind, span, path in () if draft.is_style else links_of(draft):
        if kind == "include" and path and draft.folder and path.parent != LIBRARY:
            real = Path(os.path.realpath(path))
            if not real.is_relative_to(os.path.realpath(draft.folder)):
                hint = f"commands will need `--allow {real.parent}`"
                yield Finding(
                    "note",
                    "this file is outside the document's folder",
                    span,
                    hint,
                    code="out-of-reach",
                )
