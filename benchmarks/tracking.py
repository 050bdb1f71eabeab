"""The tracker against known pitch, fits in noise, and one recording in three kinds of file.

It uses only the public API, so that an earlier release can be measured by putting it on the path.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from time import process_time

import numpy as np
import soundfile

import stemml_lang as stemml
from benchmarks.known_pitch import RATE, STEP, Known, errors, resampled, sung, vocoded, with_noise
from benchmarks.measure import Figure, corpus

_HELD_OUT = ("readers/LJ", "readers/WS")
_UNSEEN = 40  # The tracker was developed on other readings than the ten from here on.


def _readings(names: tuple[str, ...], count: int) -> list[Path]:
    found = ([p for p in corpus(name).iterdir() if p.suffix in (".wav", ".flac")] for name in names)
    return [path for paths in found for path in sorted(paths)[_UNSEEN:][:count]]


def _ours(samples: np.ndarray) -> np.ndarray:
    try:
        return stemml.track(stemml.Audio(np.float32(samples), RATE)).f0
    except stemml.StemmlError:
        return np.full(int(len(samples) / RATE / STEP), np.nan)


def _trackers() -> Iterator[tuple[str, Callable[[np.ndarray], np.ndarray]]]:
    yield "", _ours
    if find_spec("swift_f0"):
        from swift_f0 import SwiftF0

        detector = SwiftF0(threads=1)

        def swift(samples: np.ndarray) -> np.ndarray:
            found, time = detector.detect(samples, RATE), np.arange(0, len(samples) / RATE, STEP)
            is_voiced = np.interp(time, found.timestamps, found.confidence) >= 0.5
            return np.where(is_voiced, np.interp(time, found.timestamps, found.pitch_hz), np.nan)

        yield "SwiftF0, ", swift


def _gross_errors() -> Iterator[Figure]:
    paths, song = _readings((*_HELD_OUT, "mandarin"), 10), corpus("song") / "vocadito_1.wav"
    clean = {
        "speech": [vocoded(path) for path in paths],
        "peaks": [vocoded(path, 12 + 3 * (n % 4)) for n, path in enumerate(paths)],
        "song": [sung(song, song.with_name("vocadito_1_f0.csv"))],
    }
    sets = clean | {
        f"{name} in {colour} noise": [
            Known(with_noise(one.samples, colour, seed=n), one.f0)
            for n, one in enumerate(clean[name])
        ]
        for name in ("speech", "song")
        for colour in ("white", "pink")
    }
    for who, track in _trackers():
        for name, sounds in sets.items():
            start = process_time()
            gross, both, voiced, false, unvoiced = sum(errors(f0, track(x)) for x, f0 in sounds)
            yield Figure(f"{who}{name}: gross errors", 100 * gross / both, "%")
            yield Figure(f"{who}{name}: voiced frames missed", 100 - 100 * both / voiced, "%")
            yield Figure(f"{who}{name}: other frames voiced", 100 * false / unvoiced, "%")
            if name == "speech":
                minutes = (voiced + unvoiced) * STEP / 60
                yield Figure(f"{who}CPU time a minute", (process_time() - start) / minutes, "s")


def _outside(contour: stemml.Contour, truth: np.ndarray) -> Iterator[tuple[float, bool]]:
    """For each word with a pitch, the semitones by which the contour leaves its range.

    Also whether 3 can be asked of it. That takes 50 ms of voice, and no word beside it whose range
    is over 6 away: an unbroken curve is then over 3 from one of them where they meet.
    """
    time, words, pitch = STEP * np.arange(len(truth)), contour.timeline.words, 12 * np.log2(truth)
    insides = [(time >= word.start - 1e-9) & (time <= word.end + 1e-9) for word in words]
    heard = [pitch[inside & np.isfinite(pitch)] for inside in insides]
    for n, own in enumerate(heard):
        if len(own):
            curve = 12 * np.log2(np.interp(time[insides[n]], contour.time, contour.f0))
            beside = [one for one in heard[max(n - 1, 0) : n + 2] if len(one)]
            leap = max(max(one.min() - own.max(), own.min() - one.max()) for one in beside)
            stray = np.abs(curve - np.clip(curve, own.min(), own.max())).max()
            yield stray, len(own) >= 5 and leap <= 6


def _fits(folder: Path) -> Iterator[Figure]:
    """Against the pitch that the reading was made with, so no tracker is its own judge."""
    paths = _readings(_HELD_OUT, 6)
    sounds = [vocoded(path) for path in paths]
    for decibels in (None, 20, 10, 0):
        strays = []
        for n, (path, (samples, f0)) in enumerate(zip(paths, sounds, strict=True)):
            if decibels is not None:
                samples = with_noise(samples, ("white", "pink")[n % 2], decibels, n)
            soundfile.write(noisy := folder / f"{decibels}-{n}.wav", samples, RATE)
            fitted = stemml.fit(noisy, alignment=path.with_suffix(".TextGrid"))
            strays += _outside(stemml.evaluate(fitted.model), f0)
        name = "clean" if decibels is None else f"at {decibels} dB"
        every, fair = [one for one, _ in strays], [one for one, is_fair in strays if is_fair]
        for own in (every, fair):
            label = f"fits {name}, {len(own)} words: outside their pitch"
            yield Figure(f"{label}, worst", max(own), "st", most=3)
            yield Figure(f"{label} by over 3 st", sum(np.array(own) > 3))


def _encode(samples: np.ndarray, path: Path, codec: str) -> None:
    import av

    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, rate=48_000, layout="mono")
        stream.bit_rate = 64_000
        frame = av.AudioFrame.from_ndarray(np.float32([samples]), "flt", "mono")
        frame.rate, frame.pts = RATE, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])


def _containers(folder: Path) -> Iterator[Figure]:
    paths = _readings((*_HELD_OUT, "arctic/slt", "arctic/bdl"), 3)

    def measured(sound: Path, path: Path) -> tuple[np.ndarray, float]:
        words = stemml.align(sound, path.with_suffix(".txt")).words
        return np.ravel([(w.start, w.end) for w in words]), np.nanmedian(stemml.track(sound).f0)

    plain = []
    for path in paths:
        soundfile.write(
            wave := folder / f"{path.parent.name}{path.stem}.wav", resampled(path), RATE
        )
        plain.append(measured(wave, path))
    for name, codec in (("M4A", "aac"), ("WebM", "libopus")):
        moves, cents = [], []
        for path, (edges, median) in zip(paths, plain, strict=True):
            packed = folder / f"{path.parent.name}{path.stem}.{name.lower()}"
            _encode(resampled(path), packed, codec)
            own_edges, own_median = measured(packed, path)
            moves += list(np.round(1000 * np.abs(own_edges - edges)))
            cents.append(1200 * abs(np.log2(own_median / median)))
        share = 100 * np.mean(np.array(moves) <= 20)
        yield Figure(f"{name}: of {len(moves)} word edges, within 20 ms", share, "%", least=100)
        yield Figure(f"{name}: the same to the millisecond", 100 * np.mean(np.equal(moves, 0)), "%")
        yield Figure(f"{name}: worst edge", max(moves), "ms", most=20)
        yield Figure(f"{name}: median pitch, worst change", max(cents), "cents")


def figures() -> Iterator[Figure]:
    yield from _gross_errors()
    with tempfile.TemporaryDirectory() as folder:
        yield from _fits(Path(folder))
        yield from _containers(Path(folder))
