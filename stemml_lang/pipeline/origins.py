"""Where the reading of each word of a cast came from, and whether it was a guess."""

from collections.abc import Iterator, Sequence

from stemml_lang.core.voice_names import VoiceName
from stemml_lang.pipeline.cast import Cast
from stemml_lang.speech.voices import registry
from stemml_lang.text.dictionary.entries import is_a_guess
from stemml_lang.text.languages import family
from stemml_lang.text.tokens import Token


def origins(cast: Cast) -> Iterator[tuple[str, bool]]:
    for index, run in enumerate(cast.script.wording.runs):
        tokens, language = cast.script.tokens[run.first : run.stop], run.speaker.language
        is_english = family(language) == "en"
        name = cast.parts[min(index, len(cast.parts) - 1)].speaker  # A recording is one part.
        looked_up = _looked_up(tokens, language, name) if is_english else [False] * len(tokens)
        for token, is_looked_up in zip(tokens, looked_up, strict=True):
            if token.origin != "voice":
                yield token.origin, False
            elif is_looked_up:
                yield "dictionary", False
            else:
                is_as_written = token.spoken == token.text.replace("’", "'") and not token.ipa
                yield "voice", is_english and is_as_written and is_a_guess(token.spoken)


def _looked_up(tokens: Sequence[Token], language: str, name: str) -> list[bool]:
    engine = registry.engine_of(VoiceName.of(name or registry.DEFAULT_VOICE))
    return engine._looked_up(tokens, language) if engine else [False] * len(tokens)
