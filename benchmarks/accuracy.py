"""How closely the embedded voice follows its contour, when Praat tracks it again."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

import stemml_lang as stemml
from benchmarks.measure import ROOT, Figure
from tests.helpers import decibels, pitch_errors

SENTENCES = (ROOT / "benchmarks" / "sentences.txt").read_text("utf-8").splitlines()


def random_markup(sentence: str, rng: np.random.Generator, gain: bool) -> stemml.Document:
    words = []
    for word in sentence.split():
        shape = "0% {:.2f}, 100% {:.2f}".format(*rng.uniform(-0.3, 1.2, 2))
        level = f'<step_to channel="loudness" value="{rng.uniform(-10, 5):.1f}"/>' * gain
        words.append(f'{level}<stress shape="{shape}">{word}</stress>')
    return stemml.loads(f"<stemml>{' '.join(words)}</stemml>")


def figures() -> Iterator[Figure]:
    pitch, gain = [], []
    for seed, sentence in enumerate(SENTENCES):
        plain, loud = (
            random_markup(sentence, np.random.default_rng(seed), on) for on in (False, True)
        )
        wanted, audio, reference = stemml.evaluate(loud), stemml.render(loud), stemml.render(plain)
        pitch += list(pitch_errors(audio, wanted))
        for time, level in zip(wanted.time[2:-2], wanted.gain[2:-2], strict=True):
            span = time - 0.01, time + 0.01
            if reference.samples[int(time * audio.rate)]:
                gain.append(abs(decibels(audio, *span) - decibels(reference, *span) - level))
    yield Figure("pitch error, median", np.median(pitch), "cents", most=15)
    yield Figure("pitch error, 90th percentile", np.percentile(pitch, 90), "cents", most=50)
    yield Figure(
        "gain error in 20 ms windows, 99th percentile", np.percentile(gain, 99), "dB", most=1
    )
