"""Any input to one of our parsers gives a result, or one of our own errors.

Set STEMML_FUZZ to a number of examples for a longer run with fresh seeds.
"""

import os
import re
import warnings
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import stemml_lang as stemml
from stemml_lang.core import units
from stemml_lang.markup.vocabulary.attributes import parse_value, vocabulary
from stemml_lang.text.tokens import tokenize
from tests.helpers import EXAMPLES, ROOT, markup

LONG_RUN = int(os.environ.get("STEMML_FUZZ", 0))
fuzz = settings(
    max_examples=LONG_RUN or 60,
    derandomize=not LONG_RUN,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)

NUMBERS = [
    "0",
    "1",
    "-1",
    "0.5",
    "2",
    "100",
    "1e-9",
    "1e-300",
    "1e308",
    "9" * 400,
    "nan",
    "-0",
    "?",
    "?a",
    "?0",
]
UNITS = ["s", "ms", "p", "y", "w", "%"]
ODDS = [*NUMBERS, *UNITS, *",.:/-+?{}()=*\"'<>&#@ \né٣²", "Hz", "dB", "st", "G4", "do", "source"]
scraps = st.lists(st.sampled_from(ODDS), max_size=6).map("".join) | st.text(max_size=8)
numbers = st.sampled_from(NUMBERS[:8]) | st.floats(-3, 3).map("{:.3f}".format)
times = st.tuples(numbers, st.sampled_from(UNITS)).map("".join)
shapes = st.lists(st.tuples(times, numbers).map(" ".join), min_size=1, max_size=3).map(", ".join)


@contextmanager
def only_our_errors():
    with warnings.catch_warnings(), suppress(stemml.StemmlError):
        warnings.simplefilter("ignore", stemml.StemmlWarning)
        yield


def evaluates(source):
    result = stemml.evaluate(source)
    assert np.isfinite([result.f0, result.phrase, result.gain]).all()
    assert result.f0.min() > 0


@st.composite
def mutations(draw, paths):
    """A real file, with a few of its tokens swapped for others of its own, or for scraps."""
    tokens = re.findall(r"[\w.]+|\s+|.", draw(st.sampled_from(paths)).read_text("utf-8"))
    places = [n for n, token in enumerate(tokens) if token.strip()]
    digits = [n for n in places if tokens[n][0].isdigit()]
    for _ in range(draw(st.integers(1, 3))):
        if digits and draw(st.booleans()):
            tokens[draw(st.sampled_from(digits))] = draw(st.sampled_from(NUMBERS))
        else:
            tokens[draw(st.sampled_from(places))] = draw(st.sampled_from(tokens) | scraps)
    return "".join(tokens)


@st.composite
def tags(draw, depth=2):
    name = draw(st.sampled_from(sorted(vocabulary().keys() - {"stemml", "include"})))
    kind = vocabulary()[name]
    usual = {
        "shape": shapes,
        "points": shapes,
        "loudness": shapes,
        "at": times,
        "move": times,
        "time": times,
    }
    usual |= {
        "duration": times,
        "pitch": st.sampled_from(["G3", "do", "200Hz"]),
        "name": st.just("a"),
        "macro": st.just("a"),
    }
    chosen = kind.required | set(
        draw(st.lists(st.sampled_from(sorted(kind.attributes)), max_size=3))
        if kind.attributes
        else ()
    )
    values = {
        key: draw(
            st.sampled_from(kind.choices[key]) if kind.choices[key] else usual.get(key, numbers)
        )
        for key in sorted(chosen)
    }
    inside = draw(bodies(depth - 1)) if kind.wraps and depth else ""
    return (
        f"<{name}{''.join(f' {key}={value!r}' for key, value in values.items())}>{inside}</{name}>"
    )


def bodies(depth=2):
    return st.lists(
        tags(depth) | st.sampled_from([" one ", " many, ", " 😀 ", "", "-"]), max_size=4
    ).map("".join)


@fuzz
@given(scraps | times | shapes)
def test_times_shapes_and_every_other_attribute(text):
    for tag, kind in vocabulary().items():
        for attribute in kind.attributes:
            with only_our_errors():
                parse_value(tag, attribute, text)
    with only_our_errors():
        assert np.isfinite([(point.time.value, point.value) for point in units.points(text)]).all()


@fuzz
@given(bodies(), st.booleans())
def test_any_tags(body, hummed):
    source = stemml.loads(markup(body, **({"duration": "2s"} if hummed else {})))
    with only_our_errors():
        evaluates(source)
        evaluates(stemml.expand(source))
        if stemml.evaluate(source).timeline.duration < 20:
            assert abs(stemml.render(source).samples).max(initial=0) <= 1


@fuzz
@given(mutations(sorted(EXAMPLES.rglob("*.stemml"))))
def test_damaged_markup_and_macros(text):
    with only_our_errors():
        source = stemml.loads(text, folder=EXAMPLES, confine=True)
        assert all(map(str, stemml.validate(source)))
        evaluates(source)


@fuzz
@given(mutations(sorted((ROOT / "stemml_lang" / "library").glob("*.style"))), st.booleans())
def test_damaged_rules(text, sung):
    song = stemml.loads(markup('<note pitch="A3" beats="4">Dai-</note><note pitch="G3">sy</note>'))
    with only_our_errors():
        style = stemml.loads_style(text, confine=True)
        assert all(map(str, stemml.validate(style)))
        evaluates(stemml.style(song if sung else "Well, is *it* ni3 hao3? Go.", style=style))


@fuzz
@given(mutations([EXAMPLES / "question.ssml"]))
def test_damaged_ssml(text):
    with only_our_errors():
        evaluates(stemml.import_ssml(f"<!-- -->{text}"))


@fuzz
@given(
    st.text(max_size=30) | st.lists(scraps, max_size=5).map(" ".join),
    st.sampled_from(["en-us", "de", "cmn"]),
)
def test_any_text(text, language):
    assert all(token.end > token.start for token in tokenize(text, language))
    with only_our_errors():
        styled = stemml.style(text, lang=language)
        assert [one for one in stemml.validate(styled) if one.severity == "error"] == []


@pytest.mark.parametrize("kind", ["TextGrid", "PitchTier", "csv", "json"])
@fuzz
@given(data=st.data())
def test_damaged_data_files(tmp_path, kind, data):
    path = tmp_path / f"a.{kind}"
    samples = sorted((ROOT / "tests" / "stored").glob(f"*.{kind}"))
    path.write_text(data.draw(mutations(samples)), "utf-8", "replace")
    with only_our_errors():
        if kind == "TextGrid":
            evaluates(stemml.style(alignment=path))
        elif "source" in path.read_text("utf-8"):
            assert stemml.convert(ROOT / "tests" / "stored" / "contour.csv", path).f0.min() > 0
        else:
            assert stemml.evaluate(path).f0.min() > 0
