"""`Preview`: what the studio holds, performed, with the way back from each tag to its text."""

import json
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from stemml_lang.api import documents
from stemml_lang.core.document import Document, Element
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.markup.expansion.names import index_by_name
from stemml_lang.markup.syntax.writer import escape, start_tag
from stemml_lang.markup.words.script import Script, Tag
from stemml_lang.pipeline.inputs.plain_text import Prose
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.performance import Performance, solve
from stemml_lang.pipeline.run import to_plan
from stemml_lang.rules.firing import Proposal
from stemml_lang.text.languages import told_by_script

LONGEST = 600  # seconds

Request = Mapping[str, Any]

_KEPT = 4  # previews, so that each step of a drag starts from one that is performed already


class Preview:
    """`script` is what is performed. `written` is the same, less any tags that a style adds."""

    def __init__(self, performance: Performance, *, is_editable: bool) -> None:
        self.performance, self.is_editable = performance, is_editable
        self.plan, self.timeline = performance.plan, performance.contour.timeline
        self.script: Script = self.plan.cast.script
        self.written = self.plan.styled.written if self.plan.styled else self.script
        self.text = self.written.document.text

    @cached_property
    def from_style(self) -> dict[Element, tuple[Tag, Proposal]]:
        placed = self.plan.styled.applied.woven.placed if self.plan.styled else {}
        return {
            tag.element: (tag, placed[tag.element.location.offset])
            for tag in self.script.tags
            if tag.element.location.offset in placed
        }

    @cached_property
    def origins(self) -> dict[Element, Element]:
        """For each performed tag that the user wrote, the one in `written`."""
        return self.plan.written_elements()

    @cached_property
    def shapes(self) -> dict[str, Element]:
        """Those that the document defines or includes."""
        return named_shapes(self.written)

    @cached_property
    def uses(self) -> Counter[str]:
        """How many times each shape is performed."""
        stresses = (tag.values["shape"] for tag in self.script.tags if tag.name == "stress")
        return Counter(shape for shape in stresses if isinstance(shape, str))

    @cached_property
    def copies(self) -> Counter[tuple[str, int]]:
        """How many tags come of each place in the source. Only macros give more than one."""
        places = (tag.element.location for tag in self.written.tags)
        return Counter((where.file, where.offset) for where in places)

    def is_own(self, element: Element) -> bool:
        """Whether a written element stands in this document, and not in an included one."""
        return element.location.source is self.written.root.location.source


def named_shapes(script: Script) -> dict[str, Element]:
    shapes = (tag.element for tag in script.tags if tag.name == "shape")
    return index_by_name(shapes, script.root.location.source, Report())


_recent: dict[str, Preview] = {}


def perform(folder: Path, request: Request, report: Report) -> Preview:
    voice = request.get("voice") or None
    if voice and voice not in documents.voices():
        raise StemmlError(f"there is no voice `{voice}` in the list")
    is_markup = request.get("tab") == "markup"
    work: Document | Prose
    if is_markup:
        work, options = load(folder, request["markup"]), Options(voice=voice)
    else:
        style = documents.loads_style(request["rules"], folder=folder, confine=True)
        options = Options(voice=voice, style=style, params=request.get("params"))
        work = Prose(request["text"])
    plan = to_plan(work, options, report)
    require_short(plan.placed.timeline.duration, "render")
    preview = Preview(solve(plan, report), is_editable=is_markup)
    report.raise_errors()
    if is_markup:
        _keep(_key(folder, request), preview)
    return preview


def recall(folder: Path, request: Request) -> Preview:
    """The preview that was last shown for this markup, which is what the user pointed at."""
    key = _key(folder, request)
    return _keep(key, _recent.get(key) or perform(folder, request, Report()))


def require_short(seconds: float, command: str) -> None:
    if seconds > LONGEST:
        message = f"the studio takes up to {LONGEST // 60} minutes"
        raise StemmlError(message, hint=f"use `stemml {command}`")


def load(folder: Path, markup: str) -> Document:
    return documents.loads(
        with_a_root(markup) if is_bare(markup) else markup, folder=folder, confine=True
    )


def is_bare(markup: str) -> bool:
    """Whether these are only words, typed where markup belongs."""
    return "<" not in markup and any(map(str.isalnum, markup))


def with_a_root(words: str, **attributes: str) -> str:
    language = told_by_script(words)
    root = start_tag(
        "stemml", {"version": "1"} | ({"lang": language} if language else {}) | attributes
    )
    return f"{root}\n  {escape(words.strip())}\n</stemml>\n"


def _key(folder: Path, request: Request) -> str:
    return json.dumps([str(folder), request.get("voice") or "", request["markup"]])


def _keep(key: str, preview: Preview) -> Preview:
    _recent.pop(key, None)
    _recent[key] = preview
    if len(_recent) > _KEPT:
        del _recent[next(iter(_recent))]
    return preview
