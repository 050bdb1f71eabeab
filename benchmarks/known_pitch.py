"""Sound whose true pitch is known, and noise to put on it. Nothing here uses the product."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
import parselmouth
import soundfile
from scipy import ndimage, signal

RATE = 16_000
STEP = 0.01


class Known(NamedTuple):
    samples: np.ndarray
    f0: np.ndarray  # at each STEP; NaN where unvoiced


def resampled(path: Path) -> np.ndarray:
    samples, rate = soundfile.read(path, always_2d=True)
    return signal.resample_poly(samples.mean(axis=1), RATE, rate)


def vocoded(path: Path, peak: float = 0) -> Known:
    """A reading's spectral envelope on new harmonics, at a smoothed copy of its pitch.

    Its longest voiced run rises by `peak` semitones, and falls again.
    """
    samples = resampled(path)
    time = np.arange(len(samples)) / RATE
    pitch = parselmouth.Sound(samples, RATE).to_pitch_ac(STEP, 65, pitch_ceiling=500)
    found = pitch.selected_array["frequency"]
    voiced = ndimage.binary_opening(found > 0, np.ones(6))
    voiced &= np.abs(np.log2(found / np.median(found[voiced]) + 1e-9)) < 0.8
    octaves = np.interp(pitch.xs(), pitch.xs()[voiced], np.log2(found[voiced]))
    octaves = ndimage.gaussian_filter1d(ndimage.median_filter(octaves, 9), 1.5)
    (run,) = max(
        ndimage.find_objects(ndimage.label(voiced)[0]), key=lambda r: r[0].stop - r[0].start
    )
    octaves += (
        peak / 12 * np.exp(-(((np.arange(len(found)) - (run.start + run.stop) / 2) / 13) ** 2))
    )
    f0, gate = 2 ** np.interp(time, pitch.xs(), octaves), np.interp(time, pitch.xs(), voiced, 0, 0)
    phase = 2 * np.pi * np.cumsum(f0) / RATE
    buzz = sum(np.cos(n * phase) * (n * f0 < 7500) for n in range(1, 60)) * np.sqrt(f0 / 4000)
    source = gate * buzz + (1 - 0.8 * gate) * np.random.default_rng(0).normal(size=len(time))
    spectra, carrier = (signal.stft(x, nperseg=512, noverlap=448)[2] for x in (samples, source))
    envelope = np.sqrt(ndimage.gaussian_filter1d(np.abs(spectra) ** 2, 4, axis=0))
    made = signal.istft(carrier * envelope, nperseg=512, noverlap=448)[1][: len(time)]
    truth = np.where(gate > 0.5, f0, np.nan)[:: round(STEP * RATE)]
    return Known(0.5 * made / np.abs(made).max(), truth)


def sung(path: Path, labels: Path) -> Known:
    samples, (time, f0) = resampled(path), np.loadtxt(labels, delimiter=",").T
    nearest = np.searchsorted(time, np.arange(0, len(samples) / RATE, STEP) - 0.003)
    return Known(samples, np.where(f0 > 0, f0, np.nan)[np.minimum(nearest, len(f0) - 1)])


def with_noise(samples: np.ndarray, colour: str, decibels: float = 0, seed: int = 1) -> np.ndarray:
    """`decibels` is the ratio of the sound's power to the noise's, over the whole of it."""
    noise = np.random.default_rng(seed).normal(size=len(samples))
    if colour == "pink":
        hertz = np.fft.rfftfreq(len(noise), 1 / RATE)
        noise = np.fft.irfft(np.fft.rfft(noise) / np.sqrt(np.maximum(hertz, 50)), len(noise))
    mix = samples + noise * samples.std() / noise.std() * 10 ** (-decibels / 20)
    return 0.5 * mix / np.abs(mix).max()


def errors(truth: np.ndarray, found: np.ndarray) -> np.ndarray:
    """Counts: gross errors, frames voiced in both, voiced in truth, wrongly voiced, unvoiced."""
    truth, found = truth[: len(found)], found[: len(truth)]
    true, heard = np.isfinite(truth), np.isfinite(found)
    gross = np.abs(found / truth - 1) > 0.2
    return np.array([one.sum() for one in (gross, true & heard, true, heard & ~true, ~true)])
