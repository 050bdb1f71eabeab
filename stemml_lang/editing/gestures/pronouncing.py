"""Fixing how a word is said."""

from stemml_lang.core.errors import StemmlError
from stemml_lang.editing.gestures.arguments import Gesture
from stemml_lang.editing.gestures.rewriter import Rewriter
from stemml_lang.markup.words.script import Script


def pronounce(rewriter: Rewriter, gesture: Gesture) -> None:
    """`as` other words, or in `ipa`. With neither, the word gets its usual reading back."""
    script, word = rewriter.preview.written, rewriter.word(gesture)
    reading = {name: text for name in ("as", "ipa") if (text := gesture.text(name))}
    if reading and rewriter.preview.plan.cast.source.is_recording:
        hint = "record it again, or let a voice follow it"
        raise StemmlError("a recording's words are as they were said", hint=hint)
    tags = (tag for tag in script.tags if tag.name == "pronounce" and tag.first <= word < tag.stop)
    if tag := next(tags, None):
        if reading:
            rewriter.set(tag.element, {**dict.fromkeys(tag.element.attributes), **reading})
        else:
            rewriter.remove(tag.element)
    elif reading:
        first, stop = _notes_of_the_word(script, word) if script.lyrics else (word, word + 1)
        rewriter.wrap(first, stop, "pronounce", reading)


def _notes_of_the_word(script: Script, note: int) -> tuple[int, int]:
    lyrics = script.lyrics
    words = [token for token in script.tokens if token.start < lyrics[note].end]
    if not words:
        raise StemmlError("this note has no word to pronounce")
    own = [n for n, one in enumerate(lyrics) if words[-1].start < one.end <= words[-1].end]
    return min(own, default=note), max([*own, note]) + 1
