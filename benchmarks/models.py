"""Fujisaki, GLAM and conversion between speakers."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

import stemml_lang as stemml
from benchmarks.accuracy import SENTENCES
from benchmarks.measure import Figure, corpus, fastest
from stemml_lang.analysis.material import observe
from stemml_lang.core.observed import semitones
from stemml_lang.core.timeline import Timeline
from stemml_lang.models.conversion import Utterance, matching
from stemml_lang.speech.alignment.reader import read_alignment
from tests.models.test_models import cosine_accents

_SPEAKERS = ("slt", "bdl")
_EMOTIONS = {"W": "anger", "L": "boredom", "E": "disgust", "A": "fear", "F": "happiness"}
_EMOTIONS |= {"T": "sadness", "N": "neutral"}
_METHODS = {
    "gaussian": {},
    "gaussian, log": {"log": True},
    "scatterplot": {"method": "scatterplot"},
    "codebook": {"method": "codebook"},
}


def _timed(path: Path, model: str) -> tuple[stemml.Fit, float]:
    observe(path)
    start = time.perf_counter()
    return stemml.fit(path, model=model), time.perf_counter() - start


def _decompositions() -> Iterator[Figure]:
    weighted, times = [], []
    for speaker in _SPEAKERS:
        paths = sorted(corpus(f"arctic/{speaker}").glob("*.wav"))
        error = np.mean(
            [stemml.fit(p, model="fujisaki").details["rmse_st_smoothed"] for p in paths]
        )
        yield Figure(f"Fujisaki on {speaker}: mean RMSE, smoothed", error, "st", most=0.7)
        fits, seconds = zip(*(_timed(path, "glam") for path in paths), strict=True)
        weighted.append(np.mean([one.details["rwmse_hz"] for one in fits]))
        times += seconds
        yield Figure(f"GLAM on {speaker}: mean RWMSE", weighted[-1], "Hz")
    yield Figure("GLAM on all of arctic: mean RWMSE", np.mean(weighted), "Hz", most=3.5)
    yield Figure("GLAM: time a sentence", np.mean(times), "s", most=0.1)
    with tempfile.TemporaryDirectory() as folder:
        errors = [
            stemml.fit(cosine_accents(text, seed, Path(folder)), model="glam").details["rwmse_hz"]
            for seed, text in enumerate(SENTENCES)
        ]
    yield Figure("GLAM on cosine accents: mean RWMSE", np.mean(errors), "Hz", most=2.5)
    for letter, emotion in _EMOTIONS.items():
        if paths := sorted(corpus("emodb").glob(f"?????{letter}*.wav")):
            errors = [stemml.fit(p, model="glam", lang="de").details["rwmse_hz"] for p in paths]
            yield Figure(f"GLAM on emodb, {emotion} ({len(paths)} files)", np.mean(errors), "Hz")


def _error_against(converted: stemml.Contour, source: Path, target: Path) -> float:
    """RMSE in semitones, with the readings laid side by side at their matching phones."""
    one, other = (
        Utterance(observe(p), Timeline(0, read_alignment(p.with_suffix(".TextGrid")).words))
        for p in (source, target)
    )
    edges = [(a.start, b.start) for a, b in matching((one, other), "phone")]
    times = np.interp(other.data.time, *np.array(edges).T[::-1], left=np.nan, right=np.nan)
    near = np.abs(one.data.time - times[:, None]).min(axis=1) < 0.006
    voiced = np.isfinite(converted.f0)
    pitch = np.interp(times[near], converted.time[voiced], converted.f0[voiced])
    return float(np.sqrt(np.mean((semitones(pitch) - semitones(other.data.f0[near])) ** 2)))


def _conversion(source: str, target: str, folder: Path) -> Iterator[Figure]:
    tests = list(
        zip(
            *(sorted(corpus(f"arctic/{s}").glob("*.wav"))[70:] for s in (source, target)),
            strict=True,
        )
    )
    way = f"{source} to {target}"
    untouched = np.mean([_error_against(stemml.track(a), a, b) for a, b in tests])
    yield Figure(f"{way}: no conversion", untouched, "st")
    for name, options in _METHODS.items():
        mapping = stemml.learn_mapping(folder / source, folder / target, **options)
        contours = [stemml.convert(a, mapping) for a, _ in tests]
        error = np.mean([_error_against(c, *pair) for c, pair in zip(contours, tests, strict=True)])
        yield Figure(f"{way}: {name}", error, "st")
        if name == "gaussian":
            made, real = (
                np.concatenate([c.f0 for c in contours]),
                np.concatenate([observe(b).f0 for _, b in tests]),
            )
            yield Figure(
                f"{way}: its mean is off by",
                abs(semitones(made.mean() / real.mean())),
                "st",
                most=0.5,
            )
            yield Figure(
                f"{way}: its spread is off by", 100 * abs(made.std() / real.std() - 1), "%", most=20
            )
    (seconds,) = fastest(partial(stemml.convert, tests[0][0], mapping))
    yield Figure(
        f"{way}: searching the codebook",
        seconds / soundfile.info(tests[0][0]).duration,
        "× real",
        most=1,
    )


def figures() -> Iterator[Figure]:
    yield from _decompositions()
    with tempfile.TemporaryDirectory() as folder:
        for speaker in _SPEAKERS:
            Path(folder, speaker).mkdir()
            for path in sorted(corpus(f"arctic/{speaker}").glob("*.wav"))[:70]:
                for one in (path, path.with_suffix(".TextGrid")):
                    Path(folder, speaker, one.name).symlink_to(one.resolve())
        for source, target in (_SPEAKERS, _SPEAKERS[::-1]):
            yield from _conversion(source, target, Path(folder))
