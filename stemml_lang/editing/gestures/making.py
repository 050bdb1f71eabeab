"""From a gesture to an edit of the markup, which is tried before it is given."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from stemml_lang.core import units
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.editing.changes import Change, applied, difference
from stemml_lang.editing.gestures import accents, lengths, notes, points, pronouncing
from stemml_lang.editing.gestures.arguments import Gesture
from stemml_lang.editing.gestures.rewriter import Rewriter
from stemml_lang.editing.gestures.sheet import InMacroError, Sheet
from stemml_lang.editing.gestures.unfolding import unfold
from stemml_lang.editing.preview import Preview, Request, load, perform, recall

GESTURES: dict[str, Callable[[Rewriter, Gesture], None]] = {
    "move": points.move,
    "add": points.add,
    "delete": points.delete,
    "accent": accents.accent,
    "clear": accents.clear,
    "question": accents.question,
    "resize": lengths.resize,
    "pause": lengths.pause,
    "note": notes.move_note,
    "pronounce": pronouncing.pronounce,
}


class Edit(NamedTuple):
    """`preview` is what the changes give. A `remark` tells of anything done on the way."""

    changes: list[Change]
    preview: Preview
    remark: str = ""


def make(folder: Path, request: Request, gesture: Gesture, report: Report) -> Edit:
    if request.get("tab") != "markup":
        hint = "choose *Edit as markup* to go on from here"
        raise StemmlError("the plot can change only markup, and this is text", hint=hint)
    kind = units.choice(gesture.text("kind"), [*GESTURES, "choose"])
    markup, words, remark = request["markup"], None, ""
    if kind == "choose":
        text, changes = _choose(folder, markup, gesture)
    else:
        preview, changes, remark = _rewrite(folder, request, GESTURES[kind], gesture)
        text, words = preview.text, _words(preview)
    edited = applied(text, changes)
    with _refusing():
        result = perform(folder, {**request, "markup": edited}, trial := Report())
    if words not in (None, _words(result)) and kind != "pronounce":
        hint = "put a space between the words, or edit the markup here by hand"
        raise StemmlError("that cannot be done: a tag there would change the words", hint=hint)
    if kind == "pause" and len(result.timeline.phrases) > len(preview.timeline.phrases):
        remark = f"{remark} This pause begins a new phrase, so the pitch starts afresh.".strip()
    for warning in trial.diagnostics:
        report.add(warning)
    if text != markup:
        changes = [difference(markup, edited)]
    return Edit(changes if edited != markup else [], result, remark)


def _rewrite(
    folder: Path, request: Request, action: Callable[[Rewriter, Gesture], None], gesture: Gesture
) -> tuple[Preview, list[Change], str]:
    """The changes count in the text of the preview that comes with them."""
    preview, remark = recall(folder, request), ""
    while True:
        try:
            rewriter = Rewriter(preview, everywhere=gesture.flag("everywhere"))
            action(rewriter, gesture)
            return preview, rewriter.changes(), remark
        except InMacroError as obstacle:
            if not (changes := unfold(preview.written, obstacle.node)):
                raise StemmlError("this is written in another file", hint="edit it there") from None
            preview = recall(folder, {**request, "markup": applied(preview.text, changes)})
            remark = "This use of a macro was written out, so that it could change by itself."


def _choose(folder: Path, markup: str, gesture: Gesture) -> tuple[str, list[Change]]:
    """The root's voice or style. This may mend a document, so it need not perform beforehand."""
    sheet = Sheet(load(folder, markup))
    given = {name: gesture.text(name) or None for name in ("voice", "style") if gesture.has(name)}
    return sheet.text, list(sheet.set(sheet.root, given))


def _words(preview: Preview) -> list[str]:
    return [token.text for token in preview.written.tokens]


@contextmanager
def _refusing() -> Iterator[None]:
    """A fault in the edited text has no place in the user's, which stays as it is."""
    try:
        yield
    except StemmlError as error:
        fault = min(error.diagnostics, key=lambda one: one.severity)
        message = f"that cannot be done: {fault.message}"
        raise StemmlError([replace(fault, message=message, location=None)]) from None
