"""A recording with its steady noise turned down. It is for the tracker, and never heard."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stemml_lang.audio.signals import Signal
from stemml_lang.core.arrays import Floats, Samples

_HOP, _OVERLAP = 0.016, 4  # seconds, and hops in a window: long enough to part a man's harmonics
_PROBES = 400  # windows from which the noise is judged
_QUIET = 0.2  # the share of them that is taken to hold only noise, at each frequency
_NOISY = 18  # dB from the noise to the loud parts, below which it is worth turning down
_BAND = 2500  # Hz; higher harmonics say little about pitch
_LEAST_GAIN = 0.3  # Any lower, and what is left of the noise rings with pitches of its own.


def denoised(signal: Signal) -> Signal:
    """The signal itself, if it has little noise."""
    hop = round(_HOP * signal.rate)
    size = _OVERLAP * hop
    count = min(signal.frames // size, _PROBES)
    probes = (
        signal.excerpt(n, n + size) for n in np.linspace(0, signal.frames - size, count, dtype=int)
    )
    powers = [np.square(np.abs(_spectra(one))).mean(axis=0) for one in probes if one.any()]
    if len(powers) < 2 / _QUIET:
        return signal
    # The power of noise at one frequency has an exponential distribution.
    noise = _smoothed(np.quantile(powers, _QUIET, axis=0) / -np.log1p(-_QUIET), 0, 5)
    loud = np.quantile(np.sum(powers, axis=1), 0.9)
    return _Denoised(signal, hop, noise) if loud < 10 ** (_NOISY / 10) * noise.sum() else signal


class _Denoised(Signal):
    """By spectral subtraction."""

    def __init__(self, signal: Signal, hop: int, noise: Floats) -> None:
        self._signal, self._hop, self._noise = signal, hop, noise
        self.name, self.rate = signal.name, signal.rate
        self.frames, self.channels = signal.frames, signal.channels

    def _read(self, first: int, last: int) -> Samples:
        hop, size = self._hop, _OVERLAP * self._hop
        start = first // hop * hop - size  # Windows lie in the same places, whatever is asked for.
        samples = self._signal.excerpt(start, (last // hop + 1) * hop + size)
        spectra = _spectra(sliding_window_view(samples, size, axis=1)[:, ::hop])
        power = _smoothed(_smoothed(np.square(np.abs(spectra)), 1, 3), 2, 3)
        gain = np.maximum(1 - self._noise / (power + 1e-30), _LEAST_GAIN)
        gain /= 1 + (np.fft.rfftfreq(size, 1 / self.rate) / _BAND) ** 4
        pieces = np.fft.irfft(spectra * gain, size) * np.hanning(size) / (3 / 8 * _OVERLAP)
        made = np.zeros_like(samples)
        for part in range(_OVERLAP):
            run = pieces[..., part * hop : (part + 1) * hop].reshape(self.channels, -1)
            made[:, part * hop : part * hop + run.shape[1]] += run
        return np.asarray(made[:, first - start : last - start].T, dtype=np.float32)


def _spectra(windows: Floats) -> np.typing.NDArray[np.complex128]:
    return np.fft.rfft(windows * np.hanning(windows.shape[-1]))


def _smoothed(values: Floats, axis: int, width: int) -> Floats:
    margins = [(width // 2 * (n == axis),) * 2 for n in range(values.ndim)]
    padded = np.pad(values, margins, "edge")
    return np.asarray(sliding_window_view(padded, width, axis).mean(axis=-1))
