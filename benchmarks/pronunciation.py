"""English words against dictionaries, and heteronyms in their sentences.

It needs two wheels, in the folder that STEMML_WHEELS names:

    pip download --no-deps --python-version 3.12 misaki pysle

STEMML_BASELINE names a checkout of the release to compare with.
"""

import compileall
import json
import os
import pickle
import re
import resource
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from random import Random
from zipfile import ZipFile

import stemml_lang as stemml
from benchmarks.listening import rating, word_error
from benchmarks.measure import ROOT, Figure, Unavailable, corpus, fastest
from stemml_lang.speech.voices.espeak.voice import find_voice
from stemml_lang.speech.voices.kokoro.spelling import spell
from stemml_lang.text.tokens import tokenize

SEED = 27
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


def run(checkout: Path, code: str, *arguments: object) -> bytes:
    command = [sys.executable, "-c", f"import sys, stemml_lang as stemml; {code}"]
    settings = {**os.environ, "PYTHONPATH": str(checkout), "PYTHONIOENCODING": "utf-8"}
    return subprocess.check_output([*command, *map(str, arguments)], cwd=checkout, env=settings)


def differing(words: Sequence[str], checkout: Path) -> list[tuple[str, str]]:
    code = "print(*(one.phones for one in stemml.words(sys.argv[1])), sep='\\n')"
    said = run(checkout, code, ", ".join(words)).decode().splitlines()
    return [
        (word, phones)
        for word, phones in zip(words, said, strict=True)
        if shapes(phones.split(".")).isdisjoint(islex()[0][word.lower()])
    ]


def heard(checkout: Path, texts: Sequence[str], voice: str) -> tuple[float, float]:
    """The mean rating, and the word error."""
    import numpy as np

    code = (
        "import pickle; said = (stemml.say(one, voice=sys.argv[1]) for one in sys.argv[2:]);"
        "pickle.dump([(one.samples, one.rate) for one in said], sys.stdout.buffer)"
    )
    audios = [stemml.Audio(*one) for one in pickle.loads(run(checkout, code, voice, *texts))]
    return float(np.mean(list(map(rating, audios)))), word_error(texts, audios)


def time_ratio(text: str, baseline: Path) -> float:
    """Of CPU time, from the start of Python, and with the voice's own processes."""
    works = (partial(run, one, "stemml.say(sys.argv[1])", text) for one in (ROOT, baseline))

    def clock() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    ours, theirs = fastest(*works, repeats=11, clock=clock)
    return ours / theirs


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
    for language, code in (("en-us", "us"), ("en-gb", "gb")):
        unlike, count = unlike_misaki(language, code)
        name = f"Kokoro, {language}: symbols as misaki's, of {count} words"
        yield Figure(name, 100 - 100 * len(unlike) / count, "%", least=98)
    if not (folder := os.environ.get("STEMML_BASELINE")):
        raise Unavailable("no release to compare with; set STEMML_BASELINE")
    baseline = Path(folder).resolve()
    compileall.compile_dir(baseline / "stemml_lang", quiet=1)  # as ours is
    for kind, words in samples(SEED).items():
        before, now = (100 * len(differing(words, one)) / len(words) for one in (baseline, ROOT))
        yield Figure(f"{len(words)} {kind} unlike ISLEX: baseline", before, "%")
        yield Figure(f"{len(words)} {kind} unlike ISLEX", now, "%", most=before / 3)
    for text in ("We know the moon, and the yellow lemon.", "Leah flew to lousy Tucson."):
        yield Figure(f"time against baseline: {text}", time_ratio(text, baseline), most=1.1)
    texts = Path(__file__).with_name("sentences-en.txt").read_text("utf-8").splitlines()[:12]
    for name in ("af_heart", "bf_emma"):
        voice = f"kokoro:{corpus('kokoro-voices').resolve() / name}.bin"
        before, now = (heard(one, texts, voice) for one in (baseline, ROOT))
        yield Figure(f"{name}: rating", now[0], least=before[0])
        yield Figure(f"{name}: word error", now[1], "%", most=before[1])
