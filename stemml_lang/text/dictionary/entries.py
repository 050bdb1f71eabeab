"""A word's readings: from misaki's dictionary, or from its stem there, or else from CMUdict."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from stemml_lang.text.dictionary.files import in_cmudict, in_misaki
from stemml_lang.text.dictionary.likeness import are_alike
from stemml_lang.text.dictionary.symbols import VOWELS, as_british, from_cmudict

_ACCENTS = dict.fromkeys(("en", "en-gb", "en-gb-x-rp", "en-rp"), "british") | {"en-us": "american"}
_SHORT, _LONGEST_INITIALS = 3, 4  # letters
# An ending, what its stem may have had in its place, and its kind.
_ENDINGS = (
    *(("'s", "", "s"), ("(?<![su'])s", "", "s"), ("(?<=[sxzho])es", "", "s"), ("ies", "y", "s")),
    *(("(?<=[^aeiou][aeiou][^aeiouwxy])(?:ed|ing)", "e", ""), ("ied", "y", "")),
    *(("ed|ing", "", ""), ("ed|ing", "e", ""), (r"(?<=([^aeiou]))\1(?:ed|ing)", "", "")),
)


class Entry(NamedTuple):
    """The usual `reading`, and others by their role. One that `is_rough` was made from American."""

    reading: str
    roles: dict[str, str]
    is_rough: bool = False


def accent_of(code: str) -> str | None:
    """For a language, or eSpeak's table of phonemes. A regional accent has vowels of its own."""
    return _ACCENTS.get(code)


@lru_cache(maxsize=20_000)
def look_up(word: str, accent: str) -> Entry | None:
    if not word.isascii():
        # Accents tell `résumé` from `resume`, but a name is the same without them.
        word = without_accents(word)
        if not word.istitle() or is_a_common_word(word.lower()):
            return None
    if not re.fullmatch("[A-Za-z][A-Za-z']+", word) or re.fullmatch("[A-Z]?[^aeiouyA-Z]+", word):
        return None
    if entry := _in_accent(word, accent):
        return entry
    if accent == "british" and (entry := _in_accent(word, "american")):
        roles = {role: as_british(one, word) for role, one in entry.roles.items()}
        return Entry(as_british(entry.reading, word), roles, is_rough=True)
    return None


@lru_cache(maxsize=20_000)
def is_accepted(symbols: str, word: str, accent: str) -> bool:
    """Whether a voice's reading is near enough to any that the dictionaries know."""
    if not (entry := look_up(word, accent)) or "ˈ" not in symbols:  # a weak form
        return True
    if any(
        are_alike(symbols, one, accent, is_rough=entry.is_rough) for one in homographs(word, accent)
    ):
        return True
    variants = list(map(from_cmudict, in_cmudict(word)))
    if accent == "american":
        return any(are_alike(symbols, one, accent) for one in variants)
    return any(are_alike(symbols, as_british(one, word), accent, is_rough=True) for one in variants)


def homographs(word: str, accent: str) -> Iterator[str]:
    """Its usual reading, and then those of other words so spelled: `August`, `putting`."""
    if entry := look_up(word, accent):
        yield entry.reading
        yield from (one for role, one in entry.roles.items() if one and role != "last")
        yield from filter(None, in_misaki(word.capitalize(), accent).values())
        yield from (one.reading for one in _from_stems(word, accent))


def is_a_guess(word: str) -> bool:
    """Whether a voice has only its letters to go by."""
    if len(word) < 2 or not word.replace("'", "").isalpha():
        return False
    return not (look_up(word, "british") or in_misaki(word, "american") or in_cmudict(word))


def fewest_syllables(word: str) -> int | None:
    if not (entry := look_up(word, "american")):
        return None
    readings = (entry.reading, *map(from_cmudict, in_cmudict(word)))
    return min(sum(symbol in VOWELS for symbol in one) for one in readings)


def is_a_common_word(word: str) -> bool:
    """Whether it is known in small letters, and so is neither a name nor initials."""
    return any(in_misaki(one, "american") for one in (word, *(stem for stem, _ in _stems(word))))


def without_accents(word: str) -> str:
    letters = unicodedata.normalize("NFD", word.translate(str.maketrans("đĐłŁøØ", "dDlLoO")))
    return "".join(one for one in letters if not unicodedata.combining(one))


def _in_accent(word: str, accent: str) -> Entry | None:
    stem = word.removesuffix("'s").removesuffix("s")
    if stem.isupper() and len(stem) <= _LONGEST_INITIALS:
        # Small letters would be another word. One with several readings may be spelled out.
        own = in_misaki(stem, accent)
        if len(own) != 1:
            return None
        return Entry(own[""] if stem == word else _inflected(own[""], "s", accent), {})
    if entry := _listed(word, accent):
        return entry
    names = [one for one in map(from_cmudict, in_cmudict(word)) if _is_a_name(word, one)]
    derived = next(_from_stems(word, accent), None)
    if derived and names and word[0].isupper():  # Torres is not the plural of torr.
        american = next(_from_stems(word, "american"), None)
        if not (american and any(are_alike(american.reading, one, "american") for one in names)):
            derived = None
    if derived or accent != "american":
        return derived
    if names:
        return Entry(names[0], {})
    for stem, ending in _stems(word):
        if ending == "s" and (listed := in_cmudict(stem)) and (len(stem) > 4 or "'" in word):
            return Entry(_inflected(from_cmudict(listed[0]), ending, accent), {})
    return None


def _is_a_name(word: str, reading: str) -> bool:
    """CMUdict also spells out initials, and reads `Feb` in full."""
    if reading.count("ˈ") > 1:
        return False
    return len(word) > _SHORT or (word.istitle() and len(reading) <= len(word) + 2)


def _listed(word: str, accent: str) -> Entry | None:
    """Small letters come first, since any word may open a sentence."""
    forms = (word.lower(), word, word.capitalize() if len(word) > _SHORT else word)
    for form in dict.fromkeys(forms if word.istitle() else (word, *forms)):
        if roles := in_misaki(form, accent):
            return Entry(roles.pop(""), roles)
    return None


def _from_stems(word: str, accent: str) -> Iterator[Entry]:
    for stem, ending in _stems(word):
        entry = _listed(stem, accent)
        if entry and ending == "s":
            roles = {role: _inflected(one, "s", accent) for role, one in entry.roles.items() if one}
            yield Entry(_inflected(entry.reading, "s", accent), roles)
        elif entry:
            reading = entry.roles.get("verb") or entry.roles.get("last") or entry.reading
            yield Entry(_inflected(reading, ending, accent), {})


def _stems(word: str) -> Iterator[tuple[str, str]]:
    """Each with its ending, which is `s`, `ed` or `ing`."""
    for pattern, lost, kind in _ENDINGS:
        if match := re.search(f"(?:{pattern})$", word, re.IGNORECASE):
            stem = word[: match.start()] + lost
            if len(stem) > 2 or "'" in match[0]:
                yield stem, kind or ("ed" if word[-1] in "dD" else "ing")


def _inflected(stem: str, ending: str, accent: str) -> str:
    weak = "ᵻ" if accent == "american" else "ɪ"
    if ending == "s":
        return stem + (f"{weak}z" if stem[-1] in "szʃʒʧʤ" else "s" if stem[-1] in "ptkfθ" else "z")
    stem = stem if "ˈ" in stem else stem.replace("ˌ", "ˈ", 1)
    if ending == "ed" and stem[-1] not in "td":
        return stem + ("t" if stem[-1] in "pkfθʃsʧ" else "d")
    if accent == "american":
        stem = re.sub(f"(?<=[{VOWELS}ɹ])t$", "ɾ", stem)
    elif re.search("(?:ə|[ɑɔɛɜ]ː)$", stem):
        stem += "ɹ"
    return stem + (f"{weak}d" if ending == "ed" else "ɪŋ")
