"""Learning a whole manner, and the style `natural`."""

import random
import re
import shutil

import numpy as np
import pytest

import stemml_lang as stemml
from tests.helpers import ROOT, at, quietly, run

LINES = (ROOT / "benchmarks" / "sentences-en.txt").read_text("utf-8").splitlines()
LINES = [line for line in LINES if "?" not in line]
# A quick speaker, who dwells on phrase ends and on `the`, lifts a last word but one, and fades.
HABITS = """extends natural
set base = 110 Hz
rule quick: each word
  when last in phrase -> stretch 1.2
  when word = "the"   -> stretch 1.3
  otherwise           -> stretch 0.75
rule wait: each word where punctuation = "," -> break_to 600 ms
rule lift: each word where next.last in phrase -> stress "0% 0.6, 100% 0.6"
rule fade: each sentence -> step_to 0 on loudness at start, step_to -12 on loudness at end
"""


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reader")
    for number, line in enumerate(LINES):
        spoken = stemml.style(line, style=stemml.loads_style(HABITS))
        stemml.save(stemml.render(spoken), folder / f"{number:02}.wav")
        stemml.save(stemml.evaluate(spoken).timeline, folder / f"{number:02}.TextGrid")
        (folder / f"{number:02}.txt").write_text(line)
    return folder


@pytest.fixture(scope="module")
def learned(reader):
    return stemml.learn(reader, hold_out=0.15)


def performed(text, style, **options):
    return stemml.evaluate(stemml.style(text, style=style, **options))


def semitones_over(result, word):
    syllables = next(one for one in result.timeline.words if one.text == word).syllables
    times = np.concatenate([np.linspace(s.vowel.start, s.vowel.end, 9) for s in syllables])
    return 12 * np.log2(at(result, times))


def test_unseen_sentences_have_the_speakers_tune_and_timing(learned):
    held = learned.details["held_out"]
    assert held["correlation"] > 0.9 > held["correlation_of_neutral"]
    assert 0.8 < held["spread"] < 1.1
    assert held["length_ratio"] == pytest.approx(1, abs=0.05)
    assert held["rmse_log_duration"] < 0.2


def test_the_speakers_habits_become_cases_that_say_their_worth(learned):
    text = learned.model.text
    lift = re.search(
        r'when next.last in phrase +-> stress "0% (\S+), .* # [\d.]+% less error', text
    )
    dwell = re.search(r'when word = "the" +-> stretch (\S+) \* timing +# [\d.]+% less', text)
    assert float(lift[1]) > 0.3
    assert float(dwell[1]) > 1.3
    assert 400 < int(re.search(r'"," +-> break_to (\d+) ms', text)[1]) <= 600
    assert -15 < float(re.search(r"let fading = \S+ (- [\d.]+)", text)[1].replace(" ", "")) < -8


def test_a_learned_style_is_one_readable_page(learned):
    lines = learned.model.text.splitlines()
    assert len(lines) <= 80
    assert not re.search(r"[-+] -\d|\?|\.\d{3}", learned.model.text)
    assert lines[-1].startswith("set base")


def test_its_rhythm_obeys_speed_and_leaves_a_recording_alone(learned, recording):
    text = recording.with_suffix(".txt")
    usual, fast = (performed(text, learned.model, speed=one).timeline for one in (1, 2))
    assert fast.duration == pytest.approx(usual.duration / 2, rel=0.01)
    source = {"audio": recording, "alignment": recording.with_suffix(".TextGrid")}
    assert performed(text, learned.model, **source).timeline.words == (
        performed(text, "neutral", **source).timeline.words
    )


@pytest.mark.parametrize("own", [True, False], ids=["learned", "natural"])
def test_emphasis_and_questions_work_though_the_corpus_had_none(own, learned):
    style = learned.model if own else "natural"
    plain, marked = (performed(f"We saw a {x} in the lane.", style) for x in ("lion", "*lion*"))
    assert semitones_over(marked, "lion").max() > semitones_over(plain, "lion").max() + 2.5
    for text, word in [("Are you leaving now?", "now"), ("What?", "What"), ("A lion?", "lion")]:
        pitch = semitones_over(performed(text, style), word)
        assert pitch[-1] > pitch.min() + 3
    for text, word in [("You are leaving now.", "now"), ("Why?", "Why"), ("No.", "No")]:
        pitch = semitones_over(performed(text, style), word)
        assert pitch[-1] < pitch[0] - 1


def test_no_case_is_found_in_noise():
    from stemml_lang.analysis.manner.cases import Words, find_cases
    from stemml_lang.core.errors import Report
    from stemml_lang.pipeline.inputs.plain_text import Prose
    from stemml_lang.pipeline.options import Options
    from stemml_lang.pipeline.run import to_plan
    from stemml_lang.pipeline.styles import structure_of
    from stemml_lang.rules.structure import SENTENCE, WORD

    lines = random.Random(0).sample(LINES * 3, 3 * len(LINES))
    plan = to_plan(Prose(" ".join(lines)), Options(), Report())
    units = structure_of(plan.cast, plan.placed.timeline).within(WORD)
    words = Words(units, np.array([one.enclosing(SENTENCE).index for one in units]))
    ones = np.ones(len(units))
    noises = np.random.default_rng(0).standard_normal((6, len(units)))
    assert sum(len(find_cases(words, one, ones, ones[:, None], 5)[1]) for one in noises) <= 2


def test_a_seed_reaches_the_style_that_is_learned_and_is_not_called_idle(recording):
    rules = 'rule a: each word -> maybe stress "0% ?0, 100% ?0.2"\nrule b: each phrase -> step_to ?'
    start = stemml.loads_style(rules)
    one, other = (stemml.learn(recording, start=start, seed=seed) for seed in (1, 2))
    assert one.model.text != other.model.text


def test_transcripts_alone_are_aligned(reader, tmp_path):
    for path in [*sorted(reader.glob("*.wav"))[:4], *sorted(reader.glob("*.txt"))[:3]]:
        shutil.copy(path, tmp_path)
    with pytest.warns(stemml.StemmlWarning) as caught:
        fit = stemml.learn(tmp_path, hold_out=0)
    assert any("03.wav is skipped: it has no TextGrid or" in str(one.message) for one in caught)
    assert fit.details["sentences"] == 3
    assert fit.details["correlation"] > 0.7


def test_one_long_recording_is_cut_between_sentences(tmp_path):
    text = " ".join(LINES[:12]).replace(LINES[4], f"“{LINES[4]}”")
    stemml.save(stemml.say(text, style=stemml.loads_style(HABITS)), tmp_path / "talk.wav")
    (tmp_path / "words.txt").write_text(text, "utf-8")
    paths = tmp_path / "talk.wav", "--text", tmp_path / "words.txt", "--plot", tmp_path / "a.svg"
    result = run("learn", *paths, "-o", tmp_path / "me.style")
    assert "skipped" not in result.stderr
    assert float(re.search(r"  correlation +(\S+)", result.stdout)[1]) > 0.7
    assert all(one in (tmp_path / "a.svg").read_text() for one in ("nucleus", "held out"))


def test_a_learned_style_can_be_learned_from(learned, reader, tmp_path):
    for path in reader.glob("0[0-2].*"):
        shutil.copy(path, tmp_path)
    again = quietly(stemml.learn, tmp_path, start=learned.model, hold_out=0)
    assert again.details["correlation"] > 0.85
    assert again.model.text.count("rule rhythm") == 1


def test_a_tone_language_starts_from_its_own_tones(tmp_path):
    for number, line in enumerate(["ma má mà mả mã mạ", "mạ mã mả mà má ma"]):
        stemml.save(stemml.say(line, lang="vi"), tmp_path / f"{number}.wav")
        (tmp_path / f"{number}.txt").write_text(line, "utf-8")
    fit = quietly(stemml.learn, tmp_path, lang="vi", hold_out=0)
    assert "shape huyen" in fit.model.text
    assert fit.r2 > 0.7
