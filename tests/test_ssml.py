import numpy as np
import pytest

import stemml_lang as stemml
from tests.helpers import EXAMPLES, at, run


def evaluate(body):
    return stemml.evaluate(stemml.import_ssml(f"<speak>{body}</speak>"))


def middles(result, column="f0"):
    return at(result, [(word.start + word.end) / 2 for word in result.timeline.words], column)


def lengths(body):
    return np.array([word.end - word.start for word in evaluate(body).timeline.words])


def nested(name, outer, inner):
    moon = f'<prosody {name}="{inner}">moon</prosody>'
    return f'one <prosody {name}="{outer}">lion {moon} lane</prosody> nine'


@pytest.mark.parametrize(
    ("outer", "inner", "hertz"),
    [
        ("+12st", "-50%", [200, 100]),
        ("+20Hz", "+30Hz", [120, 150]),
        ("180Hz", "+10%", [180, 198]),
        ("x-high", "150Hz", [141.4, 150]),
        ("low", "default", [84.1, 100]),
    ],
)
def test_pitch_nests(outer, inner, hertz):
    expected = [100, *hertz, hertz[0], 100]
    assert middles(evaluate(nested("pitch", outer, inner))) == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize(
    ("outer", "inner", "gains"), [("+6dB", "-10dB", [6, -4]), ("soft", "silent", [-6, -70])]
)
def test_volume_nests(outer, inner, gains):
    expected = [0, *gains, gains[0], 0]
    assert middles(evaluate(nested("volume", outer, inner)), "gain") == pytest.approx(
        expected, abs=0.1
    )


@pytest.mark.parametrize(
    ("outer", "inner", "factors"), [("50%", "200%", [2, 0.5]), ("x-slow", "+25%", [2, 1.6])]
)
def test_rate_nests(outer, inner, factors):
    ratios = lengths(nested("rate", outer, inner)) / lengths("one lion moon lane nine")
    assert ratios == pytest.approx([1, *factors, factors[0], 1])


def test_a_contour_is_drawn_exactly():
    result = evaluate(
        'The <prosody contour="(10%,+20Hz) (50%,200Hz)(90%, -12st)">yellow moon</prosody> rose'
    )
    start, end = result.timeline.words[1].start, result.timeline.words[2].end
    assert at(result, start + (end - start) * np.array([0.05, 0.5, 0.8])) == pytest.approx(
        [120, 200, 70.7], rel=0.03
    )


def test_range_sets_the_size_of_accents():
    peaks = [
        evaluate(f'<prosody range="{size}">the moon</prosody>').f0.max()
        for size in ("x-low", "60Hz", "+6st")
    ]
    assert peaks == pytest.approx([109, 160, 200], rel=0.06)


def test_emphasis_is_higher_louder_and_longer():
    body = "one <emphasis>moon</emphasis> nine"
    assert middles(evaluate(body))[1] > 115
    assert middles(evaluate(body), "gain") == pytest.approx([0, 3, 0], abs=0.1)
    assert lengths(body)[1] == pytest.approx(1.1 * lengths("one moon nine")[1])


def test_structure_gives_pauses_and_phrases():
    body = '<p><s>one</s><s>two<break time="1s"/>three.</s></p><p><sub alias="four">4th</sub></p>'
    timeline = evaluate(body).timeline
    gaps = [later.start - word.end for word, later in zip(timeline.words, timeline.words[1:])]
    assert [word.text for word in timeline.words] == ["one", "two", "three", "four"]
    assert gaps == pytest.approx([0.4, 1, 0.8], abs=0.06)
    assert len(timeline.phrases) == 3


def test_all_else_is_reported():
    body = '<say-as interpret-as="date">May</say-as><mark name="a"/>'
    body += '<prosody duration="1s">day</prosody>'
    with pytest.warns(stemml.StemmlWarning) as caught:
        assert len(evaluate(body).timeline.words) == 2
    assert [one.message.diagnostic.message.split("`")[1] for one in caught] == [
        "<say-as>",
        "<mark>",
        "duration",
    ]


def test_a_bad_value_is_an_error_at_its_place():
    with pytest.raises(stemml.StemmlError, match=r"(?s):1:24: .*did you mean `high`"):
        evaluate('<prosody pitch="hihg">one</prosody>')


def test_the_command(tmp_path):
    result = run("import", EXAMPLES / "question.ssml", "-o", tmp_path / "a.stemml")
    assert (result.exit_code, result.stderr, stemml.validate(tmp_path / "a.stemml")) == (0, "", ())
