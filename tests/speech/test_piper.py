"""Piper's voices."""

import json
import shutil

import numpy as np
import onnx
import pytest

import stemml_lang as stemml
from stemml_lang.speech.voices.registry import find_voice, speak
from tests.helpers import document, fetched, pitch_errors, praat_track, run

NAME = "en_US-ljspeech-medium"
PIPER = f"piper:{NAME}"


@pytest.fixture(scope="module", autouse=True)
def model():
    return fetched(lambda: find_voice(f"piper:{NAME}", "en-us").model)


def copy_of(model, folder, **settings):
    path = folder / "own.onnx"
    shutil.copy(model, path)
    config = json.loads(model.with_suffix(".onnx.json").read_text("utf-8")) | settings
    path.with_suffix(".onnx.json").write_text(json.dumps(config))
    return path


def test_it_has_the_same_timeline_and_follows_the_contour():
    styled = stemml.style("Out of the $3.50, [[moon]] bananas cost more.", voice=PIPER)
    wanted, audio = stemml.evaluate(styled), stemml.render(styled)
    *_, moon, bananas, _, _ = wanted.timeline.words
    assert [phone.label for phone in moon.syllables[0].phones] == ["m", "uː", "n"]
    assert [syllable.stress for syllable in bananas.syllables] == [0, 1, 0]
    assert np.median(pitch_errors(audio, wanted)) < 15
    assert "speaks `en-us`" in stemml.validate(document("Hallo", lang="de", voice=PIPER))[0].message


def test_fricatives_do_not_buzz_and_their_noise_is_always_the_same():
    styled = stemml.style("She sells fresh fish, and six thick sausages.", voice=PIPER)
    audio = stemml.render(styled)
    assert np.mean(pitch_errors(audio, stemml.evaluate(styled)) > 300) < 0.02
    stemml.say("Something else in between.", voice=PIPER)
    speak.cache_clear()
    assert np.array_equal(stemml.render(styled).samples, audio.samples)


@pytest.mark.parametrize("word", ["Cat", "Back", "Soup", "Is it that"])
def test_a_short_question_rises(word):
    f0 = praat_track(stemml.say(f"{word}?", voice=PIPER))[1]
    assert 12 * np.log2(f0[-3:].max() / f0.min()) > 3


def test_the_language_is_that_of_the_config(model, tmp_path):
    copy_of(model, tmp_path, espeak={"voice": "de"}, language={"code": "de_DE"})
    (tmp_path / "a.stemml").write_text('<stemml voice="own.onnx">21</stemml>')
    assert 'lang="de-de"' in stemml.style(tmp_path / "a.stemml").text
    assert stemml.evaluate(tmp_path / "a.stemml").timeline.phones[0].label == "aɪ"


def test_a_crash_of_the_phonemizer_is_an_ordinary_error(model, tmp_path):
    voice = copy_of(model, tmp_path, espeak={"voice": "kl"})
    text = '<stemml lang="kl">1 2 3 4 5, a 6 7 8 9</stemml>'
    result = run("render", "-", "--voice", voice, "-o", tmp_path / "a.wav", stdin=text)
    assert result.exit_code == 1
    assert "crashed on `" in result.stderr


def test_a_speaker_is_picked_by_name_or_number(model, tmp_path):
    path = copy_of(model, tmp_path, num_speakers=2, speaker_id_map={"ann": 0, "bea": 1})
    # Speaker 1 of this model is speaker 0 with more added to each of her scales: slower.
    graph = (changed := onnx.load(path)).graph
    for namesake in [one for one in graph.initializer if one.name == "sid"]:
        namesake.name = "weights"
    for node in graph.node:
        node.input[:] = ["weights" if name == "sid" else name for name in node.input]
        node.input[:] = ["more" if name == "scales" else name for name in node.input]
    graph.node.insert(0, onnx.helper.make_node("Add", ["scales", "extra"], ["more"]))
    graph.node.insert(0, onnx.helper.make_node("Cast", ["sid"], ["extra"], to=1))
    graph.input.append(onnx.helper.make_tensor_value_info("sid", onnx.TensorProto.INT64, [1]))
    onnx.save(changed, path)
    ann, bea, one = (
        stemml.evaluate(document("Hello there", voice=f"piper:{path}#{who}")).timeline.duration
        for who in ("ann", "bea", "1")
    )
    assert bea == one > 1.3 * ann
    assert "`bea`" in stemml.validate(document("Hi", voice=f"{path}#bee"))[0].hint
    assert "only one" in stemml.validate(document("Hi", voice=f"{PIPER}#2"))[0].hint
