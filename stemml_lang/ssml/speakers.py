"""Which of our voices stands for a `<voice>`, and in which language."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from stemml_lang.core.document import Element, Text
from stemml_lang.core.errors import Diagnostic, Location, Report, StemmlError
from stemml_lang.core.voice_names import VoiceName
from stemml_lang.markup.expansion.paths import FileAccess
from stemml_lang.speech.voices.clauses import relaxed_pitch
from stemml_lang.speech.voices.espeak.languages import find_language
from stemml_lang.speech.voices.registry import DEFAULT_VOICE, engine_of, find_voice, own_language
from stemml_lang.text.languages import DEFAULT_LANGUAGE, family, normalize, told_by_script

# As in `de-DE-KatjaNeural`, `cmn-CN-Wavenet-A` and `fr-FR_ReneeV3Voice`.
_LOCALE = re.compile(r"\b[a-z]{2,3}-[A-Z]{2}(?![A-Za-z])(?!.*Multilingual)")


class Speaker(NamedTuple):
    """`name` is as markup will have it, and `found` as it is opened from here."""

    name: str
    found: str
    language: str

    @property
    def relaxed_pitch(self) -> float:
        return relaxed_pitch(find_voice(self.found, own_language(self.found) or self.language))


def first_speaker(root: Element, voice: str | None, language: str | None) -> Speaker:
    """`voice` and `language` are the caller's."""
    name, written = voice or DEFAULT_VOICE, root.attributes.get("xml:lang", "").strip()
    language = language or written or own_language(name)
    language = language or told_by_script("".join(_unlabelled_text(root)))
    return Speaker(name, name, normalize(language or DEFAULT_LANGUAGE))


def _unlabelled_text(element: Element) -> Iterator[str]:
    for node in element.children:
        if isinstance(node, Text):
            yield node.text
        elif isinstance(node, Element) and "xml:lang" not in node.attributes:
            yield from _unlabelled_text(node)


class Speakers:
    """SSML goes on when a voice or a language cannot be had, so these are warnings."""

    def __init__(self, access: FileAccess, report: Report) -> None:
        self._access, self._report = access, report

    def within(self, element: Element, outer: Speaker, *, is_voice: bool) -> Speaker:
        given = element.attributes if is_voice else {}
        language = self._language(element, outer.language, is_voice)
        speaker = outer._replace(language=language or outer.language)
        named = self._named(element, speaker, bool(language)) if "name" in given else None
        if not named and not _speaks(speaker.found, speaker.language) and speaker != outer:
            message = f"`{speaker.name}` cannot speak `{speaker.language}`"
            self._report.warn(f"{message}, so `{DEFAULT_VOICE}` does here", element.location)
            speaker = Speaker(DEFAULT_VOICE, DEFAULT_VOICE, speaker.language)
        if not named and given.keys() & {"gender", "variant"}:
            speaker = self._by_gender(element, speaker)
        return named or speaker

    def _language(self, element: Element, outer: str, is_voice: bool) -> str | None:
        for code, where in _asked_languages(element, outer, is_voice):
            try:
                find_language(normalize(code))
            except StemmlError as error:
                fault = error.diagnostics[0]
                self._report.warn(f"{fault.message}: this is read as `{outer}`", where, fault.hint)
                return None
            return normalize(code)
        return None

    def _named(self, element: Element, speaker: Speaker, is_labelled: bool) -> Speaker | None:
        """The name may be a list, in order of preference."""
        written = element.attributes["name"].strip()
        faults: list[Diagnostic] = []
        for name in dict.fromkeys([written, *written.split()]):
            try:
                found = name
                if (file := VoiceName.of(name)).is_file:
                    found = file.at(str(self._access.resolve(file.name, confined=True)))
                language = speaker.language
                if not is_labelled and not _speaks(found, language):
                    language = normalize(own_language(found) or language)
                find_voice(found, language)
            except StemmlError as error:
                faults += error.diagnostics
            else:
                return Speaker(name, found, language)
        message = f"{faults[0].message}: another speaks here, in `{speaker.language}`"
        self._report.warn(message, element.locate_value("name"), "`stemml voices` lists ours")
        return None

    def _by_gender(self, element: Element, speaker: Speaker) -> Speaker:
        engine = engine_of(named := VoiceName.of(speaker.found))
        present = engine._gender_of(named.name) if engine else None
        gender = element.attributes.get("gender", "").strip().lower() or present
        variant = element.attributes.get("variant", "").strip()
        if gender == present and not variant:
            return speaker
        names = engine._of_gender(gender) if engine and gender else []
        if not names or not re.fullmatch(r"\d{0,9}", variant):
            message = f"no voice is chosen by this description, so `{speaker.name}` goes on"
            self._report.warn(message, element.location, "give a `name` from `stemml voices`")
            return speaker
        name = f"{named.engine}:{names[(int(variant or 1) - 1) % len(names)]}".removesuffix(":")
        return Speaker(name, name, speaker.language)


def _asked_languages(
    element: Element, outer: str, is_voice: bool
) -> Iterator[tuple[str, Location]]:
    """The surest first."""
    given = element.attributes
    for name in ("xml:lang", "language", "languages") if is_voice else ("xml:lang",):
        codes = [one.partition(":")[0] for one in given.get(name, "").split()]
        fitting = [code for code in codes if family(normalize(code)) == family(outer)]
        yield from ((code, element.locate_value(name)) for code in fitting or codes)
    if is_voice and (locale := _LOCALE.search(given.get("name", ""))):
        yield locale[0], element.locate_value("name")


def _speaks(voice: str, language: str) -> bool:
    with suppress(StemmlError):
        return family(own_language(voice) or language) == family(language)
    return False
