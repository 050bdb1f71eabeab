"""Editing real recordings, aligning them, and what that costs."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import parselmouth
import soundfile
from parselmouth.praat import call
from scipy.signal import resample_poly

import stemml_lang as stemml
from benchmarks.accuracy import SENTENCES
from benchmarks.measure import PIPER, STEMML, Figure, corpus, fastest, peak_megabytes
from stemml_lang.audio import praat
from stemml_lang.speech.alignment.reader import read_alignment
from stemml_lang.speech.sources import recording
from tests.helpers import at, cents, decibels, pitch_errors, praat_track

_STRESS = '<stress shape="0% 0.2, 50% 0.6, 100% 0.2" strength="8">{}</stress>'


def sentences(each: int = 20) -> list[Path]:
    folders = ("arctic/slt", "arctic/bdl", "ljspeech")
    return [path for name in folders for path in sorted(corpus(name).glob("*.wav"))[:each]]


def styled(path: Path) -> stemml.Document:
    return stemml.style(
        path.with_suffix(".txt"), audio=path, alignment=path.with_suffix(".TextGrid")
    )


def on_source(path: Path, body: str) -> stemml.Document:
    root = f'audio="{path}" alignment="{path.with_suffix(".TextGrid")}"'
    return stemml.loads(f'<stemml {root}><set base="source"/>{body}</stemml>')


def _editing() -> Iterator[Figure]:
    same, inside, outside, levels = [], [], [], [0.0]
    for path in sentences(90):
        original = stemml.Audio(*soundfile.read(path, dtype="float32"))
        plain = on_source(path, "")
        same.append(np.array_equal(stemml.render(plain).samples, original.samples))
        words = stemml.evaluate(plain).timeline.words
        word = max(words, key=lambda one: one.end - one.start)
        edited = on_source(
            path, " ".join(_STRESS.format(w.text) if w is word else w.text for w in words)
        )
        audio, wanted = stemml.render(edited), stemml.evaluate(edited)
        (time, f0), before = praat_track(audio), dict(zip(*praat_track(original), strict=True))
        near = (time > word.start) & (time < word.end)
        inside += list(cents(f0[near], at(wanted, time[near])))
        far = (time < word.start - 0.5) | (time > word.end + 0.5)
        outside += [
            cents(f, before[t]) for t, f in zip(time[far], f0[far], strict=True) if t in before
        ]
        others = [w for w in words if w.end < word.start - 0.5 or w.start > word.end + 0.5]
        levels += [
            abs(decibels(audio, w.start, w.end) - decibels(original, w.start, w.end))
            for w in others
        ]
    yield Figure("no tags: outputs identical to their inputs", 100 * np.mean(same), "%", least=100)
    yield Figure("one stressed word: its pitch error, median", np.median(inside), "cents", most=25)
    yield Figure("from 0.5 s away: pitch change, median", np.median(outside), "cents", most=10)
    yield Figure("from 0.5 s away: level change of a word, worst", max(levels), "dB", most=0.5)


def _styling() -> Iterator[Figure]:
    spoken = [stemml.style(text, voice=PIPER) for text in SENTENCES]
    for name, documents in (("recordings", map(styled, sentences(90))), ("Piper", spoken)):
        errors = np.concatenate(
            [pitch_errors(stemml.render(d), stemml.evaluate(d)) for d in documents]
        )
        yield Figure(f"{name} in neutral: pitch error, median", np.median(errors), "cents", most=15)
        yield Figure(f"{name} in neutral: 90th percentile", np.percentile(errors, 90), "cents")


def _aligning() -> Iterator[Figure]:
    errors = []
    for path in sorted(corpus("ljspeech").glob("*.wav")):
        text = path.with_suffix(".txt")
        theirs = stemml.evaluate(styled(path)).timeline.words
        for one, other in zip(stemml.align(path, text).words, theirs, strict=True):
            errors += [abs(one.start - other.start), abs(one.end - other.end)]
    yield Figure("align: word edges against MFA's, median", 1000 * np.median(errors), "ms", most=30)
    for name, language, unit in (("ljspeech", "en-us", "words"), ("mandarin", "zh", "syllables")):
        errors, label = [], f"align with no model, {name}: edges of {unit}"
        with patch.dict(sys.modules, pocketsphinx=None):
            for path in sorted(corpus(name).glob("*.wav")):
                known = read_alignment(path.with_suffix(".TextGrid"))
                text = known.text.replace(" ", "") if language == "zh" else known.text
                ours = getattr(stemml.align(path, text, lang=language), unit)
                for one, other in zip(
                    ours, getattr(stemml.Timeline(0, known.words), unit), strict=True
                ):
                    errors += [1000 * abs(one.start - other.start), 1000 * abs(one.end - other.end)]
        yield Figure(f"{label}, median", np.median(errors), "ms", most=40)
        yield Figure(f"{label}, 95th percentile", np.percentile(errors, 95), "ms")
        yield Figure(f"{label}, worst", max(errors), "ms")


def _bare_praat(path: Path, contour: stemml.Contour) -> None:
    sound = parselmouth.Sound(str(path))
    manipulation = call(sound, "To Manipulation", 0.01, 75, 600)
    tier = praat.tier("PitchTier", sound.duration, contour.time, contour.f0)
    call([manipulation, tier], "Replace pitch tier")
    call(manipulation, "Get resynthesis (overlap-add)")


def _afresh(render: Callable[[], object]) -> None:
    recording._remembered.cache_clear()
    render()


def _three_ways(path: Path, document: stemml.Document) -> list[float]:
    contour = stemml.evaluate(document)
    return fastest(
        partial(_bare_praat, path, contour),
        partial(_afresh, partial(stemml.impose, path, contour.f0, time=contour.time)),
        partial(_afresh, partial(stemml.render, document)),
    )


def _joined(path: Path, seconds: int, rate: int, channels: int) -> stemml.Document:
    """The `ljspeech` clips end to end, with an accent every half second."""
    clips = np.concatenate(
        [soundfile.read(one)[0] for one in sorted(corpus("ljspeech").glob("*.wav"))]
    )
    clips = np.column_stack([0.7 * resample_poly(clips, rate, 22050)] * channels)
    with soundfile.SoundFile(path, "w", rate, channels) as file:
        while (missing := seconds * rate - file.frames) > 0:
            file.write(clips[:missing])
    tags = "".join(
        f'<stress at="{t}s" shape="0s 0, 0.2s 0.6"/>' for t in np.arange(0, seconds, 0.5)
    )
    return stemml.loads(f'<stemml audio="{path}">{tags}</stemml>')


def _cost() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        minute, long = Path(folder, "minute.wav"), Path(folder, "long.wav")
        cases = {"a sentence": [(path, styled(path)) for path in sentences(5)]}
        cases["a minute"] = [(minute, _joined(minute, 60, 22050, 1))]
        for name, pairs in cases.items():
            bare, *ours = np.sum([_three_ways(*pair) for pair in pairs], axis=0)
            for source, seconds in zip(("its contour", "markup"), ours, strict=True):
                yield Figure(f"{name} from {source}", seconds / bare, "× Praat", most=1.3)
        stemml.save(_joined(long, 1800, 44100, 2), long.with_suffix(".stemml"))
        peak = peak_megabytes(*STEMML, "render", long.with_suffix(".stemml"), "-o", minute)
        yield Figure("30 minutes of 44.1 kHz stereo: memory", peak, "MB", most=1000)


def figures() -> Iterator[Figure]:
    for part in (_editing, _styling, _aligning, _cost):
        yield from part()
