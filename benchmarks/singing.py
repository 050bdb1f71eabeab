"""Tuning and timing of song, and a comparison with Festival's singing mode."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

import stemml_lang as stemml
from benchmarks.accuracy import SENTENCES
from benchmarks.listening import word_error
from benchmarks.measure import (
    EXAMPLES,
    PIPER,
    STEMML,
    Figure,
    Unavailable,
    command,
    corpus,
    fastest,
)
from benchmarks.voices import kokoro
from stemml_lang.core.music import note_name
from stemml_lang.core.timeline import Note
from tests.helpers import note_errors, onset_errors
from tests.pipeline.test_own_voice import retuned

TEMPO = 120
_SCALE = (45, 47, 48, 50, 52, 53, 55, 57)  # A2 to A3, where Festival's male voice is at home

Line = list[tuple[str, list[tuple[int, float]]]]  # words, with a note and beats for each syllable


def melody(text: str, rng: np.random.Generator, lengths: Sequence[float]) -> Line:
    words = stemml.evaluate(stemml.loads(f"<stemml>{text}</stemml>")).timeline.words
    return [
        (w.text, [(rng.choice(_SCALE), rng.choice(lengths)) for _ in w.syllables]) for w in words
    ]


def markup(lines: Sequence[Line], transpose: int = 0) -> str:
    tags = []
    for line in lines:
        for word, notes in line:
            cuts = np.linspace(0, len(word), len(notes) + 1).round().astype(int)
            for n, (number, beats) in enumerate(notes):
                lyric = word[cuts[n] : cuts[n + 1]] + "-" * (n + 1 < len(notes))
                tags.append(f'<note pitch="{note_name(number)}" beats="{beats}">{lyric}</note>')
        tags.append("<rest/>")
    return f'<stemml><set tempo="{TEMPO}" transpose="{transpose}"/>{"".join(tags)}</stemml>'


def _festival_markup(lines: Sequence[Line]) -> str:
    tags = []
    for line in lines:
        for word, notes in line:
            # Festival sings an octave below the written name.
            names = ",".join(note_name(number + 12) for number, _ in notes)
            seconds = ",".join(str(beats * 60 / TEMPO) for _, beats in notes)
            tags.append(
                f'<PITCH NOTE="{names}"><DURATION SECONDS="{seconds}">{word}</DURATION></PITCH>'
            )
        tags.append(f'<REST SECONDS="{60 / TEMPO}"></REST>')
    doctype = (
        '<!DOCTYPE SINGING PUBLIC "-//SINGING//DTD SINGING mark up//EN" "Singing.v0_1.dtd" []>'
    )
    return (
        f'<?xml version="1.0"?>\n{doctype}\n<SINGING BPM="60">\n'
        + "\n".join(tags)
        + "\n</SINGING>\n"
    )


def _accuracy(voice: str, name: str, transpose: int = 0) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    songs = [stemml.import_score(EXAMPLES / "daisy.musicxml", transpose=transpose)]
    lines = [melody(text, rng, (0.3, 0.5, 1, 2)) for text in SENTENCES]
    songs.append(stemml.loads(markup(lines, transpose)))
    errors = [
        note_errors(stemml.sing(s, voice=voice), stemml.evaluate(s, voice=voice).timeline.notes)
        for s in songs
    ]
    yield Figure(
        f"{name}: notes within 15 cents", 100 * np.mean(np.concatenate(errors) < 15), "%", least=98
    )
    if transpose:
        return
    song = stemml.loads(
        markup([melody("see saw sue say so sigh sir", rng, (1,)) for _ in range(45)])
    )
    late = 1000 * onset_errors(
        stemml.sing(song, voice=voice), stemml.evaluate(song, voice=voice).timeline.notes
    )
    yield Figure(f"{name}: vowel onsets over 3 minutes, worst", abs(late).max(), "ms", most=30)
    yield Figure(f"{name}: their drift", abs(late[-70:].mean() - late[:70].mean()), "ms")


def _best_aligned(audio: stemml.Audio, notes: Sequence[Note]) -> tuple[float, np.ndarray]:
    """Each singer gets the offset that suits it best."""

    def errors(offset: float) -> np.ndarray:
        return note_errors(
            audio, [replace(n, start=n.start + offset, end=n.end + offset) for n in notes]
        )

    offset = min(np.arange(-0.3, 0.31, 0.05), key=lambda one: np.minimum(errors(one), 100).mean())
    return offset, errors(offset)


def _against_festival() -> Iterator[Figure]:
    if not shutil.which("text2wave"):
        raise Unavailable("Festival is not installed")
    rng, texts = np.random.default_rng(1), SENTENCES[:10]
    lines = [melody(text, rng, (0.5, 1, 1, 1.5)) for text in texts]
    notes = stemml.evaluate(stemml.loads(markup(lines))).timeline.notes
    lasts = np.cumsum([sum(len(own) for _, own in line) for line in lines]) - 1
    yield Figure("the melody's length", notes[-1].end, "s")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "a.stemml").write_text(markup(lines))
        (folder / "a.xml").write_text(_festival_markup(lines))
        runs = {
            "Festival": ("text2wave", "-mode", "singing", folder / "a.xml"),
            "espeak": (*STEMML, "render", folder / "a.stemml"),
            "Piper": (*STEMML, "render", folder / "a.stemml", "--voice", PIPER),
        }
        times = fastest(
            *(command(*run, "-o", folder / f"{who}.wav") for who, run in runs.items()), repeats=3
        )
        for who, seconds in zip(runs, times, strict=True):
            audio = stemml.Audio(*soundfile.read(folder / f"{who}.wav"))
            offset, errors = _best_aligned(audio, notes)
            cuts = [round((notes[last].end + offset + 0.25) * audio.rate) for last in lasts[:-1]]
            parts = [stemml.Audio(part, audio.rate) for part in np.split(audio.samples, cuts)]
            yield Figure(f"{who}: time for the whole command", seconds, "s")
            yield Figure(f"{who}: tuning error, median", np.median(errors), "cents")
            yield Figure(f"{who}: notes within 15 cents", 100 * np.mean(errors < 15), "%")
            yield Figure(f"{who}: word error", word_error(texts, parts), "%")


def _retuning() -> Iterator[Figure]:
    spans = np.loadtxt(corpus("song") / "vocadito_1_notesA1.csv", delimiter=",")
    before, after, depths = retuned(corpus("song") / "vocadito_1.wav", spans)
    yield Figure("a singer: median error", np.nanmedian(before), "cents")
    yield Figure("retuned: median error", np.nanmedian(after), "cents", most=10)
    yield Figure("retuned: worst note", np.nanmax(after), "cents")
    yield Figure("retuned: most change in depth", 100 * np.abs(depths - 1).max(), "%", most=20)


def _readings() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    for speaker, lowest in (("bdl", 0), ("slt", 9)):
        errors = []
        for path in sorted(corpus(f"arctic/{speaker}").glob("*.wav"))[:8]:
            words = path.with_suffix(".txt").read_text().split()
            song = stemml.loads(
                "<stemml>"
                + "".join(
                    f'<note pitch="{note_name(lowest + int(rng.choice(_SCALE)))}" '
                    f'beats="{1 + len(word) // 6}">{word}</note>'
                    for word in words
                )
                + "</stemml>"
            )
            notes = stemml.evaluate(song, audio=path).timeline.notes
            errors += list(note_errors(stemml.sing(song, audio=path), notes))
        yield Figure(f"{speaker}'s readings, sung: median error", np.median(errors), "cents")
        share = 100 * np.mean(np.array(errors) < 50)
        yield Figure(f"{speaker}'s readings, sung: notes within 50 cents", share, "%")


def figures() -> Iterator[Figure]:
    yield from _accuracy("espeak", "espeak")
    yield from _accuracy(PIPER, "Piper")
    yield from _accuracy(kokoro("am_michael"), "Kokoro")
    yield from _accuracy(kokoro("af_heart"), "Kokoro, an octave up", 12)
    yield from _retuning()
    yield from _readings()
    yield from _against_festival()
