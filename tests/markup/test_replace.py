"""`mode="replace"`: the shape stands in place of what is there, and nothing else moves."""

import numpy as np
import pytest

import stemml_lang as stemml
from tests.helpers import (
    at,
    cents,
    contour,
    document,
    faults,
    markup,
    pitch_errors,
    praat_track,
    quietly,
)

RISE = 'shape="0% -0.1, 40% 0, 100% 0.9" strength="6"'
TEXT = "We saw {} near the river, and ran home. Then it rained."
HILL = '<step_to at="0s" value="0"/><step_to at="0.5s" value="1"/><step_to at="2s" value="-0.2"/>'


def flat(value, time=1, extra=""):
    points = f"-0.2s {value}, 0.2s {value}"
    return f'<stress at="{time}s" shape="{points}" mode="replace" {extra}/>'


def hum(body, rate=100):
    return contour(body, rate, duration="2s")


def warnings_of(body, **root):
    return [one.message for one in faults(markup(body, **root))]


@pytest.mark.parametrize("style", ["neutral", "natural", "king", "newsreader"])
@pytest.mark.parametrize(
    "tagged",
    [
        f'<stress {RISE} mode="replace">lions</stress>',
        '<stress shape="!H*" mode="replace">lions</stress>',
        '<shape name="my" points="0% 1, 100% 0" mode="replace"/><stress shape="my">lions</stress>',
    ],
)
def test_nothing_moves_beyond_the_joins_under_a_style(style, tagged):
    head = '<include href="tobi"/>'
    plain, edited = (contour(head + TEXT.format(one), style=style) for one in ("lions", tagged))
    word = plain.timeline.words[2]
    beyond = (plain.time < word.start - 0.04) | (plain.time > word.end + 0.04)
    assert cents(edited.f0, plain.f0)[beyond].max() < 0.01
    assert cents(edited.f0, plain.f0).max() > 100


@pytest.mark.parametrize(
    ("channel", "column", "unit"), [("pitch", "f0", 50), ("loudness", "gain", 1)]
)
def test_values_count_from_where_the_span_would_have_started(channel, column, unit):
    hill = HILL.replace("/>", f' channel="{channel}"/>')
    plain, edited = hum(hill), hum(hill + flat(0.5, extra=f'channel="{channel}" join="100ms"'))
    wanted = at(plain, 0.8, column) + 0.5 * unit
    assert at(edited, [0.8, 1, 1.2], column) == pytest.approx(wanted)
    assert at(edited, [0.7, 1.3], column) == pytest.approx(at(plain, [0.7, 1.3], column))
    assert at(plain, 1.25, column) + 0.1 * unit < at(edited, 1.25, column) < wanted


def test_strength_still_says_how_closely_it_is_followed():
    peak = '<stress at="1s" shape="-0.15s 0, 0s 1, 0.15s 0" mode="replace" strength="{}"/>'
    weak, strong = (at(hum(peak.format(one)), 1) for one in (2, 50))
    assert 120 < weak < 135 < 145 < strong < 150


@pytest.mark.parametrize("join", ["0ms", "40ms"])
def test_exact_values_are_met_between_frames_beside_others(join):
    points = "-103.3ms 150Hz, 0s 250Hz, 90ms 120Hz"
    shape = f'<stress at="1.0004s" shape="{points}" strength="exact" mode="replace" join="{join}"/>'
    around = '<stress at="0.3s" shape="0s 170Hz" strength="exact"/><set jitter="0.1"/>'
    around += '<vibrato at="0.5s" duration="1s"/>' + flat(1, 1.3)
    result = hum(HILL + shape + around, 1000)
    assert (
        cents(at(result, [0.3, 0.8971, 1.0004, 1.0904]), np.array([170, 150, 250, 120])).max() < 1
    )


def test_a_join_goes_on_into_the_next_phrase_and_never_back():
    edges = '<phrase at="0.8s"/><phrase at="1.2s"/>'
    result = hum(edges + flat(1))
    assert at(result, [0.8, 0.82, 0.84, 1.2, 1.22, 1.24]) == pytest.approx(
        [100, 125, 150, 150, 125, 100], abs=0.01
    )
    assert at(hum(edges.replace("/>", ' fresh="true"/>') + flat(1)), 1.21) == pytest.approx(100)


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        (flat(1) + flat(0, 1.2), "two shapes replace the span from 1.00 s"),
        (flat(1) + '<stress at="1s" shape="0s 1"/>', "this shape is not heard"),
        (flat(1) + '<phrase at="1.1s"/>', "cut at the edge of its phrase, at 1.10 s"),
        (flat(1, extra='strength="exact"') + '<phrase at="0.79s"/>', "join before this shape"),
        ('<stress at="1s" shape="0s 1" join="10ms"/>', "`join` has no effect"),
    ],
)
def test_what_is_lost_gets_a_warning(body, warning):
    (found,) = warnings_of(body, duration="2s")
    assert warning in found


def test_the_later_of_two_takes_over_and_neighbours_need_no_warning():
    assert at(quietly(hum, flat(0.4, 1.2) + flat(1)), [0.9, 1.1]) == pytest.approx([150, 120])
    assert not warnings_of(flat(1) + flat(0, 1.4), duration="2s")


@pytest.mark.parametrize("word", ["cats", "six", "Daniel"])
def test_a_rise_is_heard_though_its_word_ends_unvoiced(word):
    text = document(f'I said <stress {RISE} mode="replace">{word}</stress>.', style="natural")
    audio = stemml.render(text)
    time, f0 = praat_track(audio)
    heard = f0[(time > audio.words[2].start) & (time < audio.words[2].end)]
    assert 12 * np.log2(heard[-2] / heard[1]) > 3


def test_expand_and_the_ir_keep_it():
    text = document(TEXT.format(f'<stress {RISE} mode="replace" join="70ms">cats</stress>'))
    assert cents(stemml.evaluate(stemml.expand(text)).f0, stemml.evaluate(text).f0).max() < 0.1
    (tag,) = stemml.expand_ir(text).data["tags"]
    assert (tag["mode"], tag["join"]) == ("replace", 0.07)


def test_a_style_can_replace_and_keeps_its_own_names():
    style = stemml.loads_style(
        'param join = 50 ms\nlet replacing = 2\nshape replacing = "0% 0, 100% 1" replacing\n'
        "rule join: last word in text -> stress replacing join join strength replacing"
    )
    text = stemml.style(document("Go home."), style=style).text
    assert 'mode="replace"' in text
    assert '<stress shape="replacing" join="50ms" strength="2">home' in text


@pytest.mark.parametrize("style", [{}, {"style": "plain"}])
def test_a_reversed_shape_gets_a_warning_whose_fix_mends_it(style):
    body = f'<step_to value="3"/>To <stress {RISE}>Daniel</stress><step_to value="-0.5"/>.'
    text = markup(body, **style)
    (warning,) = quietly(stemml.render, stemml.loads(text)).warnings
    assert warning.code == "reversed-shape"
    where, added = warning.fixes[0].location, warning.fixes[0].replacement
    mended = stemml.evaluate(stemml.loads(text[: where.offset] + added + text[where.offset :]))
    word = mended.timeline.words[1]
    assert at(mended, word.end) > 1.2 * at(mended, word.start)


def edited(recording, tag):
    text = recording.with_suffix(".txt").read_text().replace("slowly", tag)
    grid = recording.with_suffix(".TextGrid")
    return document(f'<set base="source"/>{text}', audio=recording, alignment=grid)


@pytest.mark.parametrize("rest", ["", 'join="5ms"', 'channel="loudness"'])
def test_a_recording_keeps_its_own_samples_beyond_the_joins(recording, rest):
    tag = f'<stress shape="30% 0, 60% -0.4, 100% 0.5" mode="replace" {rest}>slowly</stress>'
    audio, own = stemml.render(edited(recording, tag)), stemml.render(edited(recording, "slowly"))
    word, join = audio.words[5], 0.005 if "join" in rest else 0.04
    changed = np.flatnonzero(audio.samples != own.samples) / audio.rate
    assert 0.7 * word.start + 0.3 * word.end - join <= changed[0] < changed[-1] <= word.end + join
    assert np.median(pitch_errors(audio, stemml.evaluate(edited(recording, tag)))) < 10


def test_the_check_tells_whether_a_shape_leaks(recording):
    points = "30% 125Hz, 60% 190Hz, 100% 170Hz"
    shape = f'<stress shape="{points}" strength="exact" mode="{{}}">slowly</stress>'
    added, replacing = (
        stemml.render(edited(recording, shape.format(mode)), check=True)
        for mode in ("add", "replace")
    )
    assert added.outside.measured > 200
    assert abs(added.outside.time - added.words[5].end) < 0.1
    assert replacing.outside.measured < 1
    assert cents(replacing.checks[1].measured, 190) < 40
