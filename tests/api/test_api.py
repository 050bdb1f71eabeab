"""The API explains itself: named keywords, type hints, and examples that run."""

import doctest
import inspect
import re
import subprocess
import sys
import typing

import pytest

import stemml_lang as stemml
from tests.helpers import EXAMPLES, ROOT, contour, document, quietly

VERBS = [name for name in stemml.__all__ if name.islower()]


@pytest.mark.parametrize("name", VERBS)
def test_each_argument_has_a_name_a_type_and_a_description(name):
    verb = getattr(stemml, name)
    parameters = inspect.signature(verb).parameters
    assert all(one.kind is not one.VAR_KEYWORD for one in parameters.values())
    assert typing.get_type_hints(verb).keys() == {*parameters, "return"}
    described = verb.__doc__.partition("Args:")[2].partition(">>>")[0]
    assert [one for one in parameters if not re.search(rf"\b{one}[,:]", described)] == []


@pytest.mark.parametrize("name", [name for name in stemml.__all__ if name not in VERBS])
def test_each_type_has_a_docstring_and_hints(name):
    kind = getattr(stemml, name)
    assert not kind.__doc__.startswith(f"{name}(")
    assert None not in typing.get_type_hints(kind).values()


@pytest.mark.parametrize("name", [*VERBS, None])
def test_the_example_in_each_docstring_runs(name, workshop, monkeypatch):
    monkeypatch.setattr("stemml_lang.audio.playing._find_player", lambda: lambda *_: None)
    text = (getattr(stemml, name) if name else stemml).__doc__
    example = doctest.DocTestParser().get_doctest(text, {"stemml": stemml}, str(name), None, 0)
    failed, tried = quietly(doctest.DocTestRunner().run, example)
    assert tried
    assert not failed


def test_a_type_checker_follows_the_lazy_exports(tmp_path):
    program = "import stemml_lang as s\ns.render('a.stemml', voise='espeak').samples\n"
    command = [sys.executable, "-m", "mypy", "--config-file=", "--follow-imports=silent"]
    command += [f"--cache-dir={tmp_path}", "--no-site-packages", "-c", program]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert 'Unexpected keyword argument "voise" for "render"' in said


def test_results_are_made_of_types_that_can_be_imported():
    word = stemml.evaluate(EXAMPLES / "hello.stemml").timeline.words[0]
    assert isinstance(word, stemml.Word)
    assert isinstance(word.syllables[0], stemml.Syllable)
    assert isinstance(word.syllables[0].phones[0], stemml.Phone)
    song = stemml.loads('<stemml><note pitch="A3">la</note></stemml>')
    assert isinstance(stemml.evaluate(song).timeline.notes[0], stemml.Note)
    assert isinstance(stemml.validate(stemml.loads("<stemml/>"))[0].location, stemml.Location)


@pytest.mark.parametrize("verb", [stemml.plot, stemml.render, stemml.fit, stemml.batch])
def test_a_misspelt_keyword_raises(verb):
    with pytest.raises(TypeError, match="voise"):
        verb("hello.stemml", voise="espeak")


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("voice", lambda: stemml.plot(stemml.fit("lorries.wav"), voice="espeak")),
        ("lang", lambda: stemml.plot({"one": stemml.fit("lorries.wav")}, lang="de")),
        ("restarts", lambda: stemml.fit("lorries.wav", restarts=0)),
        ("restarts", lambda: stemml.fit("lorries.wav", model="glam", restarts=2)),
        ("seed", lambda: stemml.fit("lorries.wav", seed=1)),
        ("audio", lambda: stemml.fit("lorries.wav", audio="recordings/lorries.wav")),
        ("lang", lambda: stemml.fit(stemml.track("lorries.wav"), lang="de")),
        ("lang", lambda: stemml.evaluate(document(""), audio="lorries.wav", lang="de")),
        ("seed", lambda: stemml.evaluate("hello.stemml", seed=1)),
        ("encoding", lambda: stemml.import_score("daisy.musicxml", encoding="gbk")),
    ],
)
def test_a_keyword_with_no_effect_warns(name, call, workshop):
    with pytest.warns(stemml.StemmlWarning, match=f"`{name}` has no effect") as caught:
        call()
    assert len(caught) == 1


def test_the_seed_of_a_documents_fit_is_in_use():
    free = document('<set base="?"/>', duration="1s")
    assert stemml.fit(free, pitch=contour("", duration="1s"), seed=1, restarts=1).rmse_st < 0.01
