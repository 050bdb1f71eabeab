"""What eSpeak NG knows of a word, for recordings: its phones, and which syllable is stressed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from stemml_lang.core.timeline import Word
from stemml_lang.speech.sources.phones import Said, Sound
from stemml_lang.speech.voices.clauses import as_said
from stemml_lang.speech.voices.espeak import voice as espeak
from stemml_lang.text.ipa import is_vowel
from stemml_lang.text.tokens import Token


def pronounce(words: Iterable[Said], language: str) -> dict[Said, list[Sound]]:
    with espeak.find_voice(language).speaker() as speaker:
        return {word: speaker.sounds(word) for word in dict.fromkeys(words)}


def stress_pattern(sounds: Sequence[Sound], syllables: int) -> list[int]:
    """The stress of each of so many syllables, though the voice may count them differently."""
    own = [sound.stress for sound in sounds if is_vowel(sound.ipa)]
    if len(own) == syllables:
        return own
    main = min(own.index(1) if 1 in own else 0, syllables - 1)
    return [int(index == main) for index in range(syllables)]


def with_stress(words: Sequence[Word], tokens: Sequence[Token], language: str) -> tuple[Word, ...]:
    """Add lexical stress to an alignment that marks neither stress nor tone."""
    syllables = [syllable for word in words for syllable in word.syllables]
    if len(syllables) == len(words) or any(one.stress or one.tone for one in syllables):
        return tuple(words)
    sounds = pronounce(map(as_said, tokens), language)
    stressed = []
    for word, token in zip(words, tokens, strict=True):
        pattern = stress_pattern(sounds[as_said(token)], len(word.syllables))
        marked = (replace(one, stress=s) for one, s in zip(word.syllables, pattern, strict=True))
        stressed.append(replace(word, syllables=tuple(marked)))
    return tuple(stressed)
