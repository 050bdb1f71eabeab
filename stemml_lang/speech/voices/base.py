"""`VoiceEngine`: what the registry asks of a family of voices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from stemml_lang.core.errors import StemmlError, suggest
from stemml_lang.core.timeline import Phone
from stemml_lang.core.voice_names import VoiceDetails, VoiceName

if TYPE_CHECKING:
    from stemml_lang.core.arrays import Samples
    from stemml_lang.speech.voices.clauses import Voice
    from stemml_lang.text.tokens import Token


class VoiceEngine:
    """A family of voices. Subclass it, and name the class in the entry point `stemml.voices`.

    This interface is provisional. The entry point's name is what stands before the colon in the
    name of a voice. One instance is made, with no arguments, and any thread may call it.

    An engine sets `rate`, its samples a second, and writes `voices` and `speak`. It sets `is_quick`
    if it needs no model, so that editors may run it at each keystroke. Timing, pitch and loudness
    are imposed on what it says.
    """

    rate: int
    is_quick = False

    def voices(self) -> Mapping[str, VoiceDetails]:
        """By their names after the colon. The first is the default. Nothing may be downloaded."""
        raise NotImplementedError

    def speak(
        self, voice: str, language: str, words: Sequence[str], punctuation: str
    ) -> tuple[Samples, Sequence[Sequence[Phone]]]:
        """One clause, as mono samples from −1 to 1, and the phones of each word.

        The `words` are spelled out already, and the `punctuation` is one of `,.?!`. The phones are
        in order, timed in seconds from the first sample, and labelled in IPA, with `ˈ` or `ˌ`
        before a stressed vowel. The same arguments must give the same result.
        """
        raise NotImplementedError

    # The rest is not yet offered to plugins. The built-in engines use it in place of `speak`.

    _has_speakers = False  # after a `#`
    _reads_ipa = False

    def _find(self, named: VoiceName, language: str) -> Voice:
        from stemml_lang.speech.voices.plugin import PluginVoice

        self._check_name(named)
        return PluginVoice(self.speak, self.rate, named.name or next(iter(self.voices())), language)

    def _check_name(self, named: VoiceName) -> None:
        """Without loading or fetching anything."""
        if named.name and not named.is_file and named.name not in self.voices():
            hint = suggest(named.name, filter(None, self.voices()), "`stemml voices` lists them")
            raise StemmlError(f"there is no voice `{named.engine}:{named.name}`", hint=hint)

    def _language_of(self, name: str) -> str | None:
        """The one language that a voice speaks, if it has just one."""
        details = self.voices().get(name or next(iter(self.voices())))
        return details.language if details else None

    def _looked_up(self, tokens: Sequence[Token], language: str) -> list[bool]:
        """Whether it takes each of these English words from the dictionary."""
        return [False] * len(tokens)

    def _is_installed(self, name: str) -> bool:
        return self.voices()[name].installed

    def _companions(self, file: str) -> list[str]:
        """The other files that are read with a voice's own."""
        return []

    def _gender_of(self, name: str) -> str | None:
        return None

    def _of_gender(self, gender: str) -> list[str]:
        """Voices that may stand in for any other of this engine, the clearest first."""
        return []
