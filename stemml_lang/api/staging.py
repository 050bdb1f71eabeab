"""The way from a document to tags on a timeline, which every verb begins with."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from stemml_lang.api.documents import PathLike
from stemml_lang.core.document import Document, Element, Style
from stemml_lang.core.errors import Location, Report, StemmlError
from stemml_lang.core.timeline import Timeline
from stemml_lang.core.warp import Warp
from stemml_lang.markup.includes import resolve_includes
from stemml_lang.markup.macros import expand_macros
from stemml_lang.markup.paths import Reach
from stemml_lang.markup.placed import Placed
from stemml_lang.markup.placement import place
from stemml_lang.markup.schema import check_schema, read_values
from stemml_lang.markup.script import Script, read_script
from stemml_lang.markup.timing import plan_timing
from stemml_lang.speech.source import Source
from stemml_lang.text.languages import DEFAULT_LANGUAGE, normalize

if TYPE_CHECKING:
    from stemml_lang.api.restyling import Styled


class Options(TypedDict, total=False):
    """What a caller may put in place of the root's attributes, and how a style is to be run."""

    voice: str | None
    style: Style | PathLike | None
    params: Mapping[str, float | str] | None
    seed: int


@dataclass(frozen=True)
class Overrides:
    """`Options`, with their defaults."""

    voice: str | None = None
    style: Style | PathLike | None = None
    params: Mapping[str, float | str] | None = None
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Staged:
    """`source` is None for a document with no text. `styled` is there if a style was applied."""

    script: Script
    source: Source | None
    warp: Warp
    placed: Placed
    inputs: tuple[Path, ...]
    styled: Styled | None = None


def read(document: Document, reach: Reach, report: Report) -> Script:
    """Check and expand a document, and find its words."""
    check_schema(document._root, report)
    root = expand_macros(resolve_includes(document._root, reach, report), report)
    return read_script(root, language_of(root), report)


def stage(
    document: Document,
    overrides: Overrides,
    report: Report,
    emphasized: Sequence[tuple[int, int]] = (),
) -> Staged:
    """`emphasized` gives parts of the text whose emphasis marks are gone."""
    reach = Reach.of(document)
    script = read(document, reach, report)
    source = _speak(script, overrides, report) if script.tokens else None
    timeline = source.timeline if source else _bare_timeline(script.root, overrides, report)
    staged = Staged(script, source, *lay_out(script, timeline, report), tuple(reach.inputs))
    if overrides.style is not None or "style" in script.root.attributes:
        from stemml_lang.api.restyling import restyle

        return restyle(staged, overrides, reach, emphasized, report)
    if overrides.params:
        report.error("there is no style to give parameters to", hint="name one with `--style`")
    report.raise_errors()
    return staged


def lay_out(script: Script, timeline: Timeline, report: Report) -> tuple[Warp, Placed]:
    warp = plan_timing(script, timeline, report)
    return warp, place(script, warp.apply(timeline), report)


def language_of(root: Element) -> str:
    return normalize(root.attributes.get("lang", "").strip() or DEFAULT_LANGUAGE)


def _speak(script: Script, overrides: Overrides, report: Report) -> Source:
    from stemml_lang.speech import espeak_languages, spoken, voices

    root, language = script.root, language_of(script.root)
    if "duration" in root.attributes:
        message = "`duration` has no effect on a document with text"
        report.warn(message, root.locate_name("duration"), "use `<stretch>` or `<break>`")
    name = overrides.voice or root.attributes.get("voice", "").strip() or voices.DEFAULT_VOICE
    with report.requiring(_written(root, "lang")):
        espeak_languages.find_language(language)
    with report.requiring(None if overrides.voice else _written(root, "voice")):
        voice = voices.find_voice(name, language)
    with report.requiring(root.location):
        source = voices.speak(voice, script.tokens)
    spoken.warn_of_unspoken(script.tokens, source.timeline, language, report)
    return source


def _bare_timeline(root: Element, overrides: Overrides, report: Report) -> Timeline:
    values = read_values(root, report)
    if values is None:
        raise StemmlError(report.diagnostics)
    if "duration" not in values:
        hint = 'add words to speak, or a length such as `duration="1s"` to hum'
        raise StemmlError("the document has no text and no `duration`", root.location, hint)
    for name in ("lang", "voice"):
        if name in values or getattr(overrides, name, None):
            where = root.locate_name(name)
            report.warn(f"`{name}` has no effect: with no text, the document is hummed", where)
    return Timeline(values["duration"])


def _written(root: Element, attribute: str) -> Location | None:
    return root.locate_value(attribute) if attribute in root.attributes else None
