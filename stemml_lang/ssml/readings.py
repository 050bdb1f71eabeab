"""`<say-as>`, `<w>` and `<phoneme>` as the attributes of `<pronounce>`."""

import re
from collections.abc import Mapping
from contextlib import ExitStack

from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report, StemmlError, suggest
from stemml_lang.speech.sources.phones import Said
from stemml_lang.speech.voices.espeak import voice as espeak
from stemml_lang.text.alphabets import as_ipa
from stemml_lang.text.kinds import KINDS, read_as
from stemml_lang.text.languages import MANDARIN, family
from stemml_lang.text.tokens import tokenize

# The W3C's names, and those of the common engines.
_KINDS = {kind: kind for kind in KINDS} | {"cardinal": "number", "phone": "telephone"}
_KINDS |= dict.fromkeys(("character", "letters", "spell-out", "verbatim"), "characters")
_KINDS |= dict.fromkeys(("digit", "number_digit"), "digits")
# For each of Amazon's parts of speech, a sentence in which a word can only be that.
_FRAMES = {"VB": "We will {} it", "VBD": "We have {} it", "NN": "It is the {} of it"}
_FRAMES |= {"JJ": "It is very {}", "DT": "It is {} one", "IN": "It is {} it"}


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


def of_role(element: Element, text: str, language: str) -> dict[str, str]:
    role = element.attributes["role"].strip()
    frame = _FRAMES.get(role.removeprefix("amazon:"))
    if not frame or family(language) != "en" or not re.fullmatch(r"[^\W\d]+\W*", text):
        hint = "give its phones with `<phoneme>`"
        raise StemmlError(f"the role `{role}` cannot be followed", hint=hint)
    written = re.sub(r"\W", "", text).lower()
    word = tokenize(frame.format(written), language)[frame.split().index("{}")]
    return {"ipa": word.ipa} if word.ipa else {"as": word.spoken}


def closing_punctuation(text: str, reading: Mapping[str, str]) -> str:
    """What ends the clause, though it was written inside the element."""
    kind = reading.get("kind")
    if kind == "characters" or (kind == "date" and re.fullmatch(r"[0-9?]{6}\?\?", text)):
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
        if (ipa := as_ipa(phones, alphabet, language)) is None:
            where, hint = element.locate_value("alphabet"), "use `ipa` or `x-sampa`"
            raise StemmlError(f"the alphabet `{alphabet}` cannot be read", where, hint)
        self.check(ipa, language)
        return {"ipa": ipa}

    def check(self, ipa: str, language: str) -> None:
        if language not in self._speakers:
            self._speakers[language] = self.enter_context(espeak.find_voice(language).speaker())
        self._speakers[language].as_input([Said("", ipa)])
