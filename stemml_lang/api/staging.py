"""The way from a document to tags on a timeline, which every verb begins with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from stemml_lang.api.options import Overrides
from stemml_lang.api.sourcing import Sourcing, language_of
from stemml_lang.core.document import Document, Element
from stemml_lang.core.errors import Report, suggest
from stemml_lang.core.warp import Warp
from stemml_lang.markup.blanks import give_values, parameter_names
from stemml_lang.markup.includes import resolve_includes
from stemml_lang.markup.lyrics import is_song, read_song
from stemml_lang.markup.macros import expand_macros
from stemml_lang.markup.paths import Reach
from stemml_lang.markup.placed import Placed
from stemml_lang.markup.placement import place
from stemml_lang.markup.schema import check_schema
from stemml_lang.markup.script import Script, read_speech
from stemml_lang.markup.singing import plan_song
from stemml_lang.markup.timing import plan_timing
from stemml_lang.speech.source import Source

if TYPE_CHECKING:
    from stemml_lang.api.restyling import Styled


@dataclass(frozen=True, eq=False)
class Staged:
    """`styled` is there if a style was applied."""

    script: Script
    source: Source
    warp: Warp
    placed: Placed
    inputs: tuple[Path, ...]
    styled: Styled | None = None


def read(document: Document, overrides: Overrides, reach: Reach, report: Report) -> Script:
    """Check and expand a document, and find its words."""
    root = give_values(document._root, overrides.params or {})
    check_schema(root, report)
    root = expand_macros(resolve_includes(root, reach, report), report)
    return read_script(root, language_of(root, overrides), report)


def read_script(root: Element, language: str, report: Report) -> Script:
    return (read_song if is_song(root) else read_speech)(root, language, report)


def stage(
    document: Document,
    overrides: Overrides,
    report: Report,
    emphasized: Sequence[tuple[int, int]] = (),
) -> Staged:
    """`emphasized` gives parts of the text whose emphasis marks are gone."""
    reach = Reach.of(document)
    script = read(document, overrides, reach, report)
    source = Sourcing(script.root, overrides, reach, report).source(script)
    staged = Staged(script, source, *lay_out(script, source, report), tuple(reach.inputs))
    if overrides.params:
        own = parameter_names(document._root)
        overrides = replace(
            overrides, params={k: v for k, v in overrides.params.items() if k not in own}
        )
    if overrides.style is not None or "style" in script.root.attributes:
        from stemml_lang.api.restyling import restyle

        return restyle(staged, overrides, reach, emphasized, report)
    for name in overrides.params or ():
        hint = suggest(name, parameter_names(document._root), f"write `?{name}` for a number")
        report.error(f"the document has no free parameter `{name}`, and no style", hint=hint)
    report.raise_errors()
    return staged


def restage(document: Document, like: Staged, report: Report) -> Staged:
    """Stage markup of our own making, which has the words and the source of another."""
    script = read_script(document._root, like.script.language, report)
    return Staged(script, like.source, *lay_out(script, like.source, report), like.inputs)


def lay_out(script: Script, source: Source, report: Report) -> tuple[Warp, Placed]:
    for tag in () if source.has_sound else script.tags:
        if tag.values.get("base") == "source":
            hint = "give the document text to speak, or `audio`"
            report.error(
                "there is no sound to take the pitch from", tag.element.locate_value("base"), hint
            )
    if script.lyrics:
        warp, timeline = plan_song(
            script, source.timeline, keep_timing=source.is_recording, report=report
        )
        return warp, place(script, timeline, report)
    warp = plan_timing(script, source.timeline, report)
    return warp, place(script, warp.apply(source.timeline), report)
