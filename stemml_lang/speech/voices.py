"""Voices by name."""

from __future__ import annotations

from functools import lru_cache

from stemml_lang.core.errors import StemmlError, suggest
from stemml_lang.speech import espeak
from stemml_lang.speech.espeak_languages import languages
from stemml_lang.speech.spoken import Spoken, Voice

DEFAULT_VOICE = "espeak"


def known_voices() -> dict[str, str]:
    variants = {f"espeak:{name}": f"eSpeak NG, {kind}" for name, kind in espeak.VARIANTS.items()}
    return {DEFAULT_VOICE: "eSpeak NG, male; embedded, and the default", **variants}


def known_languages() -> dict[str, str]:
    return {one.code: one.name for one in reversed(languages())}


def find_voice(name: str, language: str) -> Voice:
    engine, _, variant = name.partition(":")
    if engine == "espeak":
        return espeak.find_voice(language, variant)
    hint = suggest(name, known_voices(), "`stemml voices` lists them")
    if name.lower() in known_languages():
        hint = f'that is a language: write `lang="{name}"`'
    raise StemmlError(f"there is no voice `{name}`", hint=hint)


# Words that were spoken lately are not spoken again, whatever tags now stand among them.
speak = lru_cache(maxsize=4)(Spoken)
