"""Voices by name."""

from functools import lru_cache

from stemml_lang.core.errors import StemmlError, suggest
from stemml_lang.core.fixes import setting
from stemml_lang.core.voice_names import VoiceName
from stemml_lang.speech.sources.source import Source
from stemml_lang.speech.voices.clauses import Voice
from stemml_lang.speech.voices.espeak import voice as espeak
from stemml_lang.speech.voices.espeak.languages import language_names
from stemml_lang.speech.voices.sentences import Sentences
from stemml_lang.text.languages import family
from stemml_lang.text.tokens import Token

DEFAULT_VOICE = "espeak"


# Words that were spoken lately are not spoken again, whatever tags now stand among them.
@lru_cache(maxsize=4)
def speak(voice: Voice, tokens: tuple[Token, ...]) -> Source:
    return Sentences(voice, tokens)


@lru_cache(maxsize=4)
def speak_lyrics(voice: Voice, tokens: tuple[Token, ...]) -> Source:
    """All at once, since a song's notes take no notice of where its sentences end."""
    return voice.singing().speak(tokens)


def own_language(name: str) -> str | None:
    """The one language that a voice speaks, if it has just one. Nothing is downloaded for this."""
    engine, which, _ = VoiceName.of(name)
    if engine == "kokoro":
        from stemml_lang.speech.voices.kokoro import voice as kokoro

        return kokoro.language_of(which)
    if engine == "piper":
        from stemml_lang.speech.voices import piper

        return piper.language_of(which)
    return None


def find_voice(name: str, language: str) -> Voice:
    engine, which, speaker = VoiceName.of(name)
    hint: str | None
    if (own := own_language(name)) and family(own) != family(language):
        hint = f'write `lang="{own}"`, or pick another from `stemml voices`; `espeak` speaks all'
        hint = setting(hint, "lang", own)
        raise StemmlError(f"this voice speaks `{own}`, and the text is in `{language}`", hint=hint)
    if speaker and engine in ("espeak", "kokoro"):
        raise StemmlError(f"`{engine}:{which}` has only one speaker", hint="leave out the `#`")
    if engine == "espeak":
        return espeak.find_voice(language, which)
    if engine == "kokoro":
        from stemml_lang.speech.voices.kokoro import voice as kokoro

        return kokoro.find_voice(which or kokoro.NAMES[0], language)
    if engine == "piper":
        from stemml_lang.speech.voices import piper

        return piper.find_voice(which, speaker, language)
    from stemml_lang.speech.voices.catalogue import catalogue

    hint = suggest(
        name, catalogue(), suggest(f"kokoro:{name}", catalogue(), "`stemml voices` lists them")
    )
    if name.lower() in language_names():
        hint = setting(f'that is a language: write `lang="{name}"`', "lang", name)
    raise StemmlError(f"there is no voice `{name}`", hint=hint)
