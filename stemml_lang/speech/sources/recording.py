"""A recording as the source."""

from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path

from stemml_lang.audio.signals import Held, Signal, open_signal
from stemml_lang.audio.tracking import Track, track_speech
from stemml_lang.audio.waveform import Audio
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import PathLike
from stemml_lang.core.sharing import cached_property
from stemml_lang.core.timeline import Interval, Timeline, Word, retime
from stemml_lang.speech.sources.source import Source

_OVERRUN = 0.05  # seconds by which an aligner's last frame may pass the end


class TrackedSignal:
    """A signal, and its pitch once that is needed."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        # Words placed on it, by what was asked, since an editor asks again at each change.
        self.placed: dict[Hashable, tuple[Word, ...]] = {}

    @cached_property
    def track(self) -> Track:
        return track_speech(self.signal)


def open_sound(audio: Audio | PathLike) -> TrackedSignal:
    """A file that has not changed is not read or tracked again."""
    if isinstance(audio, Audio):
        return TrackedSignal(Held(audio))
    try:
        status = Path(audio).stat()
    except (OSError, ValueError):
        return TrackedSignal(open_signal(Path(audio)))
    return _remembered(Path(audio), (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=2)
def _remembered(path: Path, _version: tuple[int, ...]) -> TrackedSignal:
    return TrackedSignal(open_signal(path))


class Recording(Source):
    has_sound = is_recording = True

    def __init__(self, sound: TrackedSignal, words: tuple[Word, ...]) -> None:
        self._sound, duration = sound, sound.signal.duration
        if not duration:
            raise StemmlError(f"{sound.signal.name} holds no sound")
        if words and words[-1].end > duration + _OVERRUN:
            raise StemmlError(
                f"the alignment is longer than its audio: `{words[-1].text}` ends at "
                f"{words[-1].end:g} s, and {sound.signal.name} at {duration:g} s",
                hint="check that the two belong together, and that the audio is whole",
            )

        def inside(part: Interval) -> tuple[float, float]:
            return min(part.start, duration), min(part.end, duration)

        kept = (retime(word, inside) if word.end > duration else word for word in words)
        super().__init__(Timeline(duration, tuple(kept)))

    @property
    def base(self) -> float:
        return self.track.relaxed_pitch

    @property
    def signal(self) -> Signal:
        return self._sound.signal

    @property
    def track(self) -> Track:
        return self._sound.track
