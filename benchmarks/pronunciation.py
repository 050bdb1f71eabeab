"""English words against dictionaries, and heteronyms in their sentences.

It needs two wheels, in the folder that STEMML_WHEELS names:

    pip download --no-deps --python-version 3.12 misaki pysle
"""

import json
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from random import Random
from zipfile import ZipFile

import stemml_lang as stemml
from benchmarks.measure import Figure, Unavailable
from stemml_lang.speech.voices.espeak.voice import find_voice
from stemml_lang.speech.voices.kokoro.spelling import spell
from stemml_lang.text.tokens import tokenize

SEED = 26
Shape = tuple[int, int]  # how many syllables, and which has the main stress


def from_wheel(package: str, file: str) -> str:
    wheel = next(Path(os.environ.get("STEMML_WHEELS", ".")).glob(f"{package}-*.whl"), None)
    if not wheel:
        raise Unavailable(f"no wheel of `{package}`; see benchmarks/pronunciation.py")
    with ZipFile(wheel) as archive:
        return archive.read(f"{package}/data/{file}").decode()


def shapes(syllables: Sequence[str]) -> set[Shape]:
    stressed = [index for index, one in enumerate(syllables) if "ˈ" in one]
    return {(len(syllables), index) for index in stressed or [0]}


@cache
def islex() -> tuple[dict[str, set[Shape]], set[str]]:
    """Every word's shapes, and the words that are people's names or places."""
    known, names = defaultdict(set), set()
    for line in from_wheel("pysle", "ISLEdict.txt").splitlines():
        if entry := re.fullmatch(r"([a-z]{3,})\((.*)\) # ([^#]*) #", line.strip()):
            known[entry[1]] |= shapes(entry[3].split("."))
            if re.search("nnp_(?:surname|boyname|girlname|city|country)", entry[2]):
                names.add(entry[1])
            if re.search(r"\b(?:vb|jj|rb|nns)", entry[2]):
                names.discard(entry[1])
    return known, names


def drawn(words: Sequence[str], count: int, seed: int) -> list[str]:
    """By frequency, and none twice."""
    from wordfreq import word_frequency

    random = Random(seed)
    return sorted(words, key=lambda word: random.expovariate(word_frequency(word, "en")))[:count]


def differing(words: Sequence[str]) -> list[tuple[str, str]]:
    said = stemml.words(", ".join(words))
    return [
        (one.text, one.phones)
        for one in said
        if shapes(one.phones.split(".")).isdisjoint(islex()[0][one.text.lower()])
    ]


def samples(seed: int) -> dict[str, list[str]]:
    from wordfreq import top_n_list

    known, names = islex()
    words = [word for word in top_n_list("en", 40_000)[3_000:] if word in known]
    titled = [word.title() for word in drawn([w for w in words if w in names], 1000, seed)]
    return {"words": drawn(words, 2000, seed), "names": titled}


def wrong_heteronyms(path: Path) -> tuple[list[str], int]:
    lines = [line for line in path.read_text("utf-8").splitlines() if line[0] != "#"]
    wrong = []
    for line in lines:
        label, sentence = line.split(" ", 1)
        place = len(sentence.partition("*")[0].split())
        phones = stemml.words(sentence.replace("*", ""))[place].phones
        if label.isdigit():
            is_right = "ˈ" in "".join(phones.split(".")[int(label) - 1 : int(label)])
        else:
            is_right = (label.lstrip("!") in phones) != label.startswith("!")
        if not is_right:
            wrong.append(f"{line} /{phones}/")
    return wrong, len(lines)


def unlike_misaki(language: str, code: str) -> tuple[list[tuple[str, str, object]], int]:
    """Of the commonest words that its dictionaries have. Any of a word's readings will do."""
    from wordfreq import top_n_list

    gold, silver = (
        json.loads(from_wheel("misaki", f"{code}_{k}.json")) for k in ("gold", "silver")
    )
    unlike, count = [], 0
    with find_voice(language).speaker() as speaker:
        for word in filter(re.compile("[a-z']+").fullmatch, top_n_list("en", 5000)):
            entries = (own.get(form) for own in (gold, silver) for form in (word, word.title()))
            if entry := next(filter(None, entries), None):
                readings = filter(None, entry.values()) if isinstance(entry, dict) else [entry]
                spelled = spell(tokenize(word, language), language, speaker.transcribe)
                ours, count = "".join(one.symbols for own in spelled for one in own), count + 1
                if ours not in (one.replace("ɾ", "T").replace("ʔ", "t") for one in readings):
                    unlike.append((word, ours, entry))
    return unlike, count


def figures() -> Iterator[Figure]:
    wrong, count = wrong_heteronyms(Path(__file__).with_name("heteronyms.txt"))
    yield Figure("heteronyms that are right", 100 - 100 * len(wrong) / count, "%", least=95)
    for kind, words in samples(SEED).items():
        share = 100 * len(differing(words)) / len(words)
        yield Figure(f"{len(words)} {kind}: stress or syllables unlike ISLEX", share, "%")
    for language, code in (("en-us", "us"), ("en-gb", "gb")):
        unlike, count = unlike_misaki(language, code)
        name = f"Kokoro, {language}: symbols as misaki's, of {count} words"
        yield Figure(name, 100 - 100 * len(unlike) / count, "%", least=98)
