"""Let the document's voice follow a recording of its words, and leave the text as it is typed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from stemml_lang.analysis.readings import Rendition
from stemml_lang.analysis.transfer import Tags, transfer_prosody
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.editing.changes import applied
from stemml_lang.editing.gestures.rewriter import Attributes, Rewriter
from stemml_lang.editing.gestures.unfolding import unfold
from stemml_lang.editing.preview import Preview, Request, load, perform, require_short
from stemml_lang.pipeline.options import Options
from stemml_lang.speech.alignment.aligner import align_words
from stemml_lang.speech.sources.recording import Recording, open_sound

_TAKEN = ("pitch", "timing", "loudness")
_REPLACED = ("stress", "step_to", "step", "slope", "stretch", "break", "set", "shape")


def follow(folder: Path, request: Request, model: Path, report: Report) -> str:
    """New markup, in which the tags for pitch, timing and loudness are the model's."""
    preview = perform(folder, request, Report())
    if preview.written.lyrics or not preview.written.tokens:
        raise StemmlError("only spoken words can follow a recording", hint="type a sentence first")
    for simpler in (_without_macros, _without_prosody):
        preview = perform(folder, {**request, "markup": simpler(preview)}, Report())
    script, cast, sound = preview.script, preview.plan.cast, open_sound(model)
    require_short(sound.signal.duration, "transfer")
    _ = sound.track  # Silence and noise get their own message.
    said = Recording(sound, align_words(sound.signal, script.tokens, script.language, report))

    def write(
        _: Rendition,
        settings: Sequence[Attributes],
        tags: Sequence[Tags],
        breaks: Mapping[int, Attributes],
    ) -> Document:
        rewriter = Rewriter(preview)
        for one in settings:
            rewriter.define("set", one)
        for word, around in enumerate(tags):
            if word in breaks:
                rewriter.put_before(word, "break", breaks[word])
            for name, attributes in around:
                rewriter.wrap(word, word + 1, name, attributes)
        return load(folder, applied(preview.text, rewriter.changes()))

    theirs = Rendition("the recording", replace(cast, source=said), Options())
    ours = Rendition("the voice", cast, Options())
    return transfer_prosody(theirs, ours, _TAKEN, 1.0, "target", report, write).text


def _without_macros(preview: Preview) -> str:
    return applied(preview.text, unfold(preview.written))


def _without_prosody(preview: Preview) -> str:
    rewriter = Rewriter(preview)
    sheet = rewriter.sheet
    rewriter.set(sheet.root, {"style": None, "speed": None})
    for element in sheet.root.walk():
        if element.tag == "define":
            extent = sheet.extent(element)
            rewriter.replace(extent.start, extent.end, "")
        elif element.tag in _REPLACED and sheet.in_body(element.location):
            rewriter.remove(element)
            start, *_, end = sheet.extent(element)
            if element.tag == "break" and (sheet.text[start - 1] + sheet.text[end]).isalnum():
                rewriter.insert(start, " ")  # It was all that parted two words.
    return applied(preview.text, rewriter.changes())
