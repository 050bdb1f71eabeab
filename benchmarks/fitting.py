"""Fitting markup, and learning styles, on real recordings."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import stemml_lang as stemml
from benchmarks.measure import Figure, corpus, fastest
from tests.analysis.test_noisy_fits import moved_and_strayed


def _words() -> Iterator[Figure]:
    paths = sorted(corpus("words-de").glob("*.PitchTier"))
    for points, most in ((3, 0.42), (4, 0.35)):
        fits = [stemml.fit(path, points=points) for path in paths]
        seconds = sum(fastest(*(partial(stemml.fit, path, points=points) for path in paths)))
        each = 1000 * seconds / sum(one.syllables for one in fits)
        error = np.mean([one.rmse_st for one in fits])
        yield Figure(f"words-de, {points} points: mean RMSE", error, "st", most=most)
        yield Figure(f"words-de, {points} points: time a syllable", each, "ms", most=10)


def _timed_tones(count: int) -> tuple[stemml.Fit, float]:
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(corpus("mandarin").glob("*.wav"))[:count]:
            for one in (path, path.with_suffix(".TextGrid")):
                Path(folder, one.name).symlink_to(one.resolve())
        start = time.process_time()
        learned = stemml.learn(folder, strengths="word", hold_out=0)
        return learned, time.process_time() - start


def _mandarin() -> Iterator[Figure]:
    (_, half), (learned, whole) = _timed_tones(50), _timed_tones(100)
    yield Figure("mandarin: variance explained", 100 * learned.r2, "%", least=85)
    yield Figure(
        "mandarin: parameters a syllable", learned.parameters / learned.syllables, most=0.7
    )
    yield Figure("mandarin: frames discarded", 100 * learned.details["discarded"], "%", most=3)
    yield Figure("mandarin: CPU time for 100 sentences", whole, "s", most=45)
    yield Figure("mandarin: 100 sentences against 50", whole / half, "×", most=2.2)
    held = stemml.learn(corpus("mandarin")).details["held_out"]
    yield Figure("mandarin, held out, no strengths: variance explained", 100 * held["r2"], "%")


def _speakers() -> Iterator[Figure]:
    for name in ("arctic/slt", "arctic/bdl", "ljspeech"):
        # A small corpus holds out so few sentences that one split says little.
        seeds = range(8 if name == "ljspeech" else 2)
        splits = [stemml.learn(corpus(name), seed=seed).details["held_out"] for seed in seeds]
        held = {key: np.mean([split[key] for split in splits]) for key in splits[0]}
        neutral = held["correlation_of_neutral"]
        yield Figure(f"{name}, held out: correlation", held["correlation"], least=neutral)
        yield Figure(f"{name}, held out: spread", held["spread"])
        yield Figure(f"{name}, held out: RMSE", held["rmse_st"], "st")
        yield Figure(f"{name}, held out: RMSE of scaled neutral", held["rmse_st_of_neutral"], "st")
        yield Figure(f"{name}, held out: RMSE of a line", held["rmse_st_of_a_falling_line"], "st")


def _song() -> Iterator[Figure]:
    (path,) = corpus("song").glob("nitech_*.wav")
    fitted = stemml.fit(path, notes=path.with_suffix(".phones-notes.tsv"))
    alone = fitted.details["rmse_st_of_notes_alone"]
    yield Figure("song: notes alone", alone, "st")
    yield Figure("song: with embellishments", fitted.rmse_st, "st", most=alone * 2 / 3)


def _noise() -> Iterator[Figure]:
    speakers = (sorted(corpus(f"arctic/{name}").glob("*.wav"))[:15] for name in ("slt", "bdl"))
    paths = [path for own in speakers for path in own]
    for model in ("stemml", "fujisaki"):
        with tempfile.TemporaryDirectory() as folder:
            moved, strayed = np.array([moved_and_strayed(p, Path(folder), model) for p in paths]).T
        yield Figure(f"{model}, noisy pauses: RMS move, worst file", moved.max(), "st", most=0.5)
        yield Figure(f"{model}, noisy pauses: furthest outside a word", strayed.max(), "st", most=3)


def figures() -> Iterator[Figure]:
    for part in (_words, _noise, _song, _speakers, _mandarin):
        yield from part()
