"""An example of a voice plugin. It says "ma" for each syllable, so only the tune is heard."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import stemml_lang as stemml

HERTZ = {"low": 110.0, "high": 200.0}
# Each phone's seconds, and the formants that shape it.
PHONES = {"m": (0.07, (250.0,)), "ˈa": (0.17, (750.0, 1200.0)), "ə": (0.1, (500.0, 1500.0))}


class Mumble(stemml.VoiceEngine):
    rate = 16_000
    is_quick = True

    def voices(self) -> dict[str, stemml.VoiceDetails]:
        return {
            name: stemml.VoiceDetails(f"Mumble, {name}", None, True, 0, "CC0") for name in HERTZ
        }

    def speak(
        self, voice: str, language: str, words: Sequence[str], punctuation: str
    ) -> tuple[NDArray[np.float32], list[list[stemml.Phone]]]:
        phones: list[list[stemml.Phone]] = []
        end = 0.0
        for word in words:
            phones.append([])
            syllables = len(re.findall("[aeiouy]+", word.lower())) or 1
            for label in ["m", "ˈa", *["m", "ə"] * (syllables - 1)]:
                phones[-1].append(stemml.Phone(end, end := end + PHONES[label][0], label))
        time = np.arange(round(end * self.rate)) / self.rate
        harmonics = HERTZ[voice] * np.arange(1, 15)
        samples = np.zeros(len(time), np.float32)
        for phone in (phone for word in phones for phone in word):
            sizes = sum(1 / (1 + ((harmonics - f) / 150) ** 2) for f in PHONES[phone.label][1])
            own = (time >= phone.start) & (time < phone.end)
            samples[own] = 0.15 * np.sin(2 * np.pi * np.outer(time[own], harmonics)) @ sizes
        return samples, phones
