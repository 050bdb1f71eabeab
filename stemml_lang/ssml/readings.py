"""`<say-as>` and `<phoneme>` as the attributes of `<pronounce>`."""

import re
from collections.abc import Mapping
from contextlib import ExitStack

from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report, StemmlError, suggest
from stemml_lang.speech.sources.phones import Said
from stemml_lang.speech.voices.espeak import voice as espeak
from stemml_lang.ssml.x_sampa import from_x_sampa
from stemml_lang.text.ipa import from_arpabet
from stemml_lang.text.kinds import KINDS, read_as
from stemml_lang.text.languages import MANDARIN
from stemml_lang.text.tokens import tokenize

# The W3C's names, and those of the common engines.
_KINDS = {kind: kind for kind in KINDS} | {"cardinal": "number", "phone": "telephone"}
_KINDS |= dict.fromkeys(("character", "letters", "spell-out", "verbatim"), "characters")
_KINDS |= dict.fromkeys(("digit", "number_digit"), "digits")


def of_say_as(element: Element, text: str, language: str, report: Report) -> dict[str, str]:
    asked = element.attributes.get("interpret-as", "").strip().lower().removeprefix("vxml:")
    form = element.attributes.get("format", "").strip().lower()
    if asked not in _KINDS:
        message = f"`{asked}` is not a kind of text that we know" if asked else "there is no kind"
        raise StemmlError(message, element.locate_value("interpret-as"), suggest(asked, _KINDS))
    kind = _KINDS[asked]
    if form in _KINDS and kind in ("number", _KINDS[form]):
        kind, form = _KINDS[form], ""
    elif kind == "date" and re.fullmatch(r"[dmy/. -]+", form):
        form = "".join(dict.fromkeys(re.findall("[dmy]", form)))  # from `dd/mm/yyyy`, say
    elif form and kind not in ("date", "time"):
        message = f"`format` has no counterpart for `{asked}`, and is left out"
        report.warn(message, element.locate_name("format"))
        form = ""
    reading = {"kind": kind} | ({"format": form} if form else {})
    word = text.removesuffix(closing_punctuation(text, reading))
    if not tokenize(read_as(word, kind, form or None, language), language):
        raise StemmlError(f"it gives no words as `{asked}`")
    return reading


def closing_punctuation(text: str, reading: Mapping[str, str]) -> str:
    """What ends the clause, though it was written inside the element."""
    kind = reading.get("kind")
    if kind == "characters":
        return ""
    owns_a_dot = kind in ("date", "ordinal", "time") or not re.search(r"(\d|\w{4})\.$", text)
    return text[len(text.rstrip(",;:!?，。！？" + ("" if owns_a_dot else ".")) or text) :]


class Phonemes(ExitStack):
    """Checks phones against the voice's, with one speaker at work for each language."""

    def __init__(self) -> None:
        super().__init__()
        self._speakers: dict[str, espeak.EspeakSpeaker] = {}

    def of(self, element: Element, language: str) -> dict[str, str]:
        alphabet = element.attributes.get("alphabet", "ipa").strip().lower()
        phones = " ".join(element.attributes.get("ph", "").split())
        if not phones:
            raise StemmlError("`<phoneme>` has no `ph`", element.location)
        if language == MANDARIN and re.search("pinyin|^sapi$", alphabet):
            syllables = re.findall(r"([^\W\d]+) ?(\d?)", phones.replace("0", "5"))
            return {"as": " ".join(map("".join, syllables))}
        if alphabet == "ipa":
            ipa = phones
        elif alphabet in ("x-sampa", "xsampa"):
            ipa = from_x_sampa(phones)
        elif "arpabet" in alphabet:
            if not (ipa := from_arpabet(phones.upper().split()) or ""):
                raise StemmlError(f"`{phones}` is not ARPAbet")
        else:
            where, hint = element.locate_value("alphabet"), "use `ipa` or `x-sampa`"
            raise StemmlError(f"the alphabet `{alphabet}` cannot be read", where, hint)
        if language not in self._speakers:
            self._speakers[language] = self.enter_context(espeak.find_voice(language).speaker())
        self._speakers[language].as_input([Said("", ipa)])
        return {"ipa": ipa}
