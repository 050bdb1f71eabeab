"""A song as rules see it. Each lyric is a syllable, and holds the notes that it is sung on."""

import re
from itertools import groupby

from stemml_lang.core.timeline import Timeline, most_stressed
from stemml_lang.markup.words.script import Script
from stemml_lang.rules.structure import (
    NOTE,
    PHRASE,
    SYLLABLE,
    WORD,
    Unit,
    assemble,
    group,
    word_kind,
)
from stemml_lang.text.tokens import Pause


def analyse_song(script: Script, timeline: Timeline) -> Unit:
    """A phrase ends at a rest, at `<phrase/>`, or with a sentence. A comma is sung through."""
    boundaries = {tag.first for tag in script.tags if tag.name == "phrase"}
    claims = {
        (tag.name, index)
        for tag in script.tags
        if tag.name in ("vibrato", "stress") and tag.values.get("channel", "pitch") == "pitch"
        for index in range(tag.first, max(tag.stop, tag.first + 1))
    }
    words: list[list[list[Unit]]] = []
    pauses: list[Pause] = []
    for index, (lyric, note) in enumerate(zip(script.lyrics, timeline.notes, strict=True)):
        breathes = index in boundaries or (
            index and note.start > timeline.notes[index - 1].end + 1e-6
        )
        if breathes and pauses:
            pauses[-1] = max(pauses[-1], Pause.PHRASE)
        continues = lyric.joined or (lyric.start == lyric.end and script.tokens)
        if not words or breathes or not continues:
            words.append([])
            pauses.append(Pause.NONE)
        if lyric.end > lyric.start or not words[-1]:
            words[-1].append([])
        unit = Unit(NOTE, index, index + 1, note.syllables, text=lyric.text, note=note)
        unit.written = frozenset(name for name in ("vibrato", "stress") if (name, index) in claims)
        words[-1][-1].append(unit)
        following = script.lyrics[index + 1].start if index + 1 < len(script.lyrics) else None
        if re.search("[.!?。！？]", script.text[lyric.start : following]):
            pauses[-1] = Pause.SENTENCE
    spoken = [lyric.text for lyric in script.lyrics]
    text = assemble([_word(word, script) for word in words], pauses, spoken, script.language)
    for phrase in text.within(PHRASE):
        _mark_falling_runs(phrase.within(NOTE))
    return text


def _word(syllables: list[list[Unit]], script: Script) -> Unit:
    word = group(WORD, [group(SYLLABLE, notes) for notes in syllables])
    text = script.text[script.lyrics[word.first].start : script.lyrics[word.stop - 1].end]
    word.text, word.punctuation = re.sub(r"^\W+|\W+$", "", text), re.sub(r"(?s).*\w", "", text)
    word.kind = word_kind(word.text, word.syllables, script.language)
    main = most_stressed(word.syllables)
    for syllable in word.children:
        syllable.stressed = any(one is main for one in syllable.syllables)
    return word


def _mark_falling_runs(notes: list[Unit]) -> None:
    runs, run = [], 0
    for before, unit in zip([None, *notes], notes, strict=False):
        if before and before.note and unit.note:
            run += unit.note.number >= before.note.number and not unit.note.is_tied_to(before.note)
        runs.append(run)
    for number, members in groupby(zip(runs, notes, strict=True), lambda pair: pair[0]):
        units = [unit for _, unit in members]
        size = len({unit.note.number for unit in units if unit.note})
        for unit in units:
            unit.falling_run, unit.kind = size, "final_fall" if size > 1 and number == run else ""
