"""Whether an alignment belongs to a recording."""

from collections.abc import Iterable

import numpy as np

from stemml_lang.audio.spectra import mel_powers
from stemml_lang.core.arrays import Flags, Floats
from stemml_lang.core.errors import Report
from stemml_lang.core.timeline import Interval
from stemml_lang.speech.alignment.reader import Alignment
from stemml_lang.speech.sources.phones import is_sonorant
from stemml_lang.speech.sources.recording import TrackedSignal
from stemml_lang.text.ipa import label_as_ipa

_SLACK = 0.1  # seconds, for an aligner's last frame and an encoder's padding
_STEP, _LISTENED = 0.01, 60.0  # seconds
_HIGHEST, _FORMANTS = 4000.0, slice(5, 20)  # Hz, and the bands up to it where vowels are strong
_LOUD, _SILENT = -12.0, -35.0  # dB, from the level of the loudest vowels
_MOST_UNLABELLED = 0.4  # of the loud frames; a breath or a cough comes to less
_MOST_SILENT = 0.4  # of the frames in words
_ENOUGH_SYLLABLES = 8
_ENOUGH_OBSTRUENTS = 5
_LEAST_CONTRAST = 0.57  # right alignments have 0.6 to 0.95, and wrong ones about 0.5


def warn_of_mismatch(alignment: Alignment, sound: TrackedSignal, report: Report) -> None:
    signal = sound.signal
    if alignment.words[-1].end > signal.duration + _SLACK:
        return  # which `Recording` refuses
    if sign := _other_length(alignment, signal.duration) or _other_speech(alignment, sound):
        report.warn(
            f"{alignment.name} does not seem to belong to {signal.name}: {sign}",
            hint="check the two files, or leave out the alignment to have one made",
        )


def _other_length(alignment: Alignment, duration: float) -> str | None:
    length = alignment.sound_length
    if length is None or abs(length - duration) <= _SLACK:
        return None
    return f"it is {length:.2f} s long, and the recording {duration:.2f} s"


def _other_speech(alignment: Alignment, sound: TrackedSignal) -> str | None:
    """Listens to the first minute of it."""
    words, signal = alignment.words, sound.signal
    is_whole = alignment.sound_length is not None
    start = max(words[0].start - (_LISTENED / 2 if is_whole else 0), 0)
    end = min(start + _LISTENED, signal.duration if is_whole else words[-1].end)
    if len(time := np.arange(start, end, _STEP)) < _SLACK / _STEP:
        return None
    powers = mel_powers(signal, time, min(_HIGHEST, signal.rate / 2))
    level = 10 * np.log10(powers[:, _FORMANTS]).mean(axis=1)
    overall = 10 * np.log10(powers.sum(axis=1))
    overall -= np.percentile(overall, 95)
    in_words = _during(words, time)
    is_labelled = _during(alignment.labelled, time, margin=_SLACK / 2)
    if np.mean(~is_labelled[overall > _LOUD]) > _MOST_UNLABELLED:
        return "much of the speech is where it has pauses"
    if alignment.undivided and len(alignment.undivided) < len(words) / 2:
        return None  # An utterance may hold long pauses.
    if in_words.any() and np.mean(overall[in_words] < _SILENT) > _MOST_SILENT:
        return "many of its words are where the recording is silent"
    syllables = [one for word in words for one in word.syllables if one.phones and one.end < end]
    vowels = _during((one.vowel for one in syllables), time)
    consonants = _during(syllables, time) & ~vowels
    sounds = [label_as_ipa(phone.label) for one in syllables for phone in one.phones]
    # An l or an m is as loud as a vowel, so a sentence that has little else tells nothing.
    can_tell = sum(not is_sonorant(one) for one in sounds) >= _ENOUGH_OBSTRUENTS
    if len(syllables) >= _ENOUGH_SYLLABLES and can_tell and vowels.any() and consonants.any():
        pauses = ~is_labelled & (time > words[0].start) & (time < words[-1].end)
        if _contrast(level[vowels], level[consonants | pauses]) < _LEAST_CONTRAST:
            return "its vowels are not where the recording has them"
    return None


def _during(intervals: Iterable[Interval], time: Floats, margin: float = 0) -> Flags:
    inside = np.zeros(len(time), bool)
    edges = np.array([(one.start - margin, one.end + margin) for one in intervals]).reshape(-1, 2)
    for first, stop in np.searchsorted(time, edges).tolist():
        inside[first:stop] = True
    return inside


def _contrast(strong: Floats, weak: Floats) -> float:
    """The chance that a frame which should be the stronger of two is so."""
    return float(np.searchsorted(np.sort(weak), strong).mean() / len(weak))
