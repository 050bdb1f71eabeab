"""How many of NeMo's written forms are read aloud as its spoken forms.

A reading is right if it has the words of a spoken form, allowing for `CONVENTIONS` and
`ALSO_RIGHT`. Where digits may be left to eSpeak, its phones count too. Mandarin is compared as
pinyin without tones. Run as a module, this lists the readings that are wrong.
"""

from __future__ import annotations

import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple

from num2words import num2words

from benchmarks.measure import Figure, corpus
from stemml_lang.speech.sources.phones import Said
from stemml_lang.speech.voices.espeak.voice import find_voice
from stemml_lang.text.tokens import tokenize

LANGUAGES = {"en": "en-us", "de": "de", "fr": "fr", "es": "es", "zh": "cmn"}
GOALS = {"en": 85.3}  # percent

_MONTH = "january|february|march|april|may|june|july|august|september|october|november|december"
_DAY = r"(?:twenty |thirty )?\w+(?:st|nd|rd|th)"
_DIGITS = [num2words(digit) for digit in range(10)]
_DIGIT = f"(?:{'|'.join(_DIGITS)})"


def _quantity(digits: re.Match[str]) -> str:
    return num2words(int("".join(str(_DIGITS.index(word)) for word in digits[0].split())))


# Where careful speakers differ: a pattern, and what may be said for it. Case, punctuation and
# spaces never count.
CONVENTIONS = {
    "en": [
        (r"(?<=\w) - (?=\w)", " to "),  # the data leaves some ranges unread
        (rf"\b(?!zero){_DIGIT}(?: {_DIGIT}){{4,5}}$", _quantity),  # 13000
        (r"\b(?:and|the)\b", ""),  # one hundred and one; the fifth of May; Sam the second
        (r"\boh\b", "zero"),
        (r"\beigh\b", "a"),  # our spelling of the letter's name
        (r"\ba (half|quarter)", r"one \1"),
        (rf"\b({_DAY}) of ({_MONTH})", r"\2 \1"),
    ],
    "de": [
        (r"\bein ?(hundert|tausend|million)", r"\1"),
        (r"(?<=t)e[rnm]\b", "e"),  # an ordinal's ending, which the data gives with no sentence
    ],
    "fr": [],
    "es": [
        (r"\bcon\b", ""),  # cinco euros con cincuenta céntimos
        (r"\bcentígrados\b", "celsius"),
    ],
    "zh": [(r"\bliang\b", "er")],
}
# English written forms that have a right reading which the data lacks.
ALSO_RIGHT = [
    # A slip such as 21th is read as what was meant. The data has "twenty one th".
    (r"(\d+)(?:st|nd|rd|th)", lambda match: num2words(match[1], to="ordinal")),
    # Dollars with other than two decimals are read as written. The data makes cents of them.
    (
        r"\$(\d+)\.(\d|\d{3})",
        lambda match: f"{num2words(match[1])} point {' '.join(map(num2words, match[2]))} dollars",
    ),
]
# eSpeak's phones differ a little between a numeral and the same in words.
_ALIKE = str.maketrans("ɪjʊʏɛɔəɐɜɑɾʁβðɣdzvbɡŋ", "iiuyeoeeearrptktsfpkn", "ːˈˌ")


class Case(NamedTuple):
    written: str
    spoken: list[str]


def cases(folder: str) -> Iterator[Case]:
    for path in sorted(corpus(f"text/normalisation/{folder}").glob("*.txt")):
        for line in filter(None, path.read_text("utf-8").splitlines()):
            fields = line.split("~")
            written, *spoken = fields[::-1] if folder == "de" else fields
            for pattern, reading in ALSO_RIGHT if folder == "en" else ():
                if match := re.fullmatch(pattern, written):
                    spoken.append(reading(match))
            yield Case(written, spoken)


def wrong_readings(folder: str) -> Iterator[tuple[Case, str]]:
    language = LANGUAGES[folder]
    with find_voice(language).speaker() as speaker:
        for case in cases(folder):
            reading = _read(case.written, language)
            rights = (
                [_read(one, language) for one in case.spoken] if folder == "zh" else case.spoken
            )
            ours = _forms(reading, folder, speaker.phones)
            if all(ours.isdisjoint(_forms(right, folder, speaker.phones)) for right in rights):
                yield case, reading


def _read(text: str, language: str) -> str:
    return " ".join(token.spoken for token in tokenize(text, language))


def _forms(text: str, folder: str, phones: Callable[[list[Said]], list[list[str]]]) -> set[str]:
    """Two readings are the same if they share one of these."""
    if folder == "zh":
        text = re.sub("(?<=[a-z])[1-5]", "", text)
    wordings = {unicodedata.normalize("NFC", text).lower()}
    for pattern, replacement in CONVENTIONS[folder]:
        wordings |= {" ".join(re.sub(pattern, replacement, one).split()) for one in wordings}
    # Marks beside a digit are for the voice to read, or to drop.
    forms = {re.sub(r"(?<!\d)[-.,()]+(?!\d)|\s", "", one) for one in wordings}
    if folder in ("de", "fr", "es"):  # where digits may be left to the voice
        sounds = ("".join(phones([Said(one)])[0]) for one in wordings)
        sounds = (one.replace("ə", "") if folder == "fr" else one for one in sounds)
        forms |= {re.sub(r"(.)\1", r"\1", one.translate(_ALIKE)) for one in sounds}
    return forms


def figures() -> Iterator[Figure]:
    for folder in LANGUAGES:
        total = len(list(cases(folder)))
        right = total - len(list(wrong_readings(folder)))
        name = f"`{folder}`: {right} of {total} read rightly"
        yield Figure(name, 100 * right / total, "%", least=GOALS.get(folder))


if __name__ == "__main__":
    for name in sys.argv[1:] or LANGUAGES:
        for (written, spoken), reading in wrong_readings(name):
            print(name, written, reading, spoken[0], sep=" | ")
