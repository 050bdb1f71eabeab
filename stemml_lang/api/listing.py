"""What there is to choose from."""

from __future__ import annotations

from stemml_lang.speech.voices import known_languages, known_voices


def voices() -> dict[str, str]:
    """Each name that `voice` takes, with a description."""
    return known_voices()


def languages() -> dict[str, str]:
    """Each code that `lang` takes, with the language's name."""
    return dict(sorted(known_languages().items()))
