"""A marked word stands out, however it was marked and whatever speaks it."""

from pathlib import Path

import numpy as np
import pytest

import stemml_lang as stemml
from benchmarks.emphasis import SOURCE, trials
from tests.helpers import at, cents, contour, document, faults, markup

CASES = Path(__file__).parent.parent / "cases"
MONEY = "I never said she stole {} money."


def semitones(result, word, pick=np.max):
    one = result.timeline.words[word]
    return 12 * np.log2(pick(at(result, np.linspace(one.start + 0.02, one.end - 0.02, 30))))


def lead(result, word):
    peaks = [semitones(result, n) for n in range(len(result.timeline.words))]
    return peaks.pop(word) - max(peaks)


def marked(text, **options):
    root = stemml.style(text, **options)._root
    script = stemml.expand_ir(stemml.style(text, **options)).data
    spans = [tag for tag in script["tags"] if tag["tag"] == "emphasis"]
    assert len(spans) == sum(one.tag == "emphasis" for one in root.walk())
    return [w["text"] for w in script["words"] for s in spans if s["time"] <= w["start"] < s["end"]]


@pytest.mark.parametrize(
    ("head", "root"),
    [("", {"style": "natural"}), ("", {"style": "neutral"}), (SOURCE, {}), ("", {})],
    ids=["natural", "neutral", "source", "bare"],
)
def test_each_word_in_turn_is_highest_and_longer_in_the_audio(head, root):
    found = trials(["She", "gave", "it", "to", "a", "sailor."], head, **root)
    assert [one.name for one in found if not one.stands_out] == []


def test_so_it_is_in_a_recording(recording):
    words = recording.with_suffix(".txt").read_text().split()
    root = {"audio": recording, "alignment": recording.with_suffix(".TextGrid")}
    found = list(trials(words, SOURCE, **root))
    assert [one.name for one in found if not one.stands_out] == []


@pytest.mark.parametrize("style", ["natural", "neutral", "newsreader"])
@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("We need lemons, *melons* and onions!", 3),
        ('"I am *not* leaving," said Anna.', 2),
        ("The old man who lives by the river told us that *we* could borrow his boat today.", 11),
    ],
)
def test_it_leads_in_other_kinds_of_sentence(style, text, word):
    assert lead(stemml.evaluate(stemml.style(text, style=style)), word) > 1.5


@pytest.mark.parametrize("style", ["natural", "neutral"])
def test_what_follows_is_low_and_flat_or_in_a_question_high(style):
    told, asked = (
        stemml.evaluate(stemml.style(text, style=style))
        for text in ("*Melanie* made the marmalade.", "Did *Melanie* make the marmalade?")
    )
    assert semitones(told, 3) - semitones(told, 3, np.min) < 2
    assert semitones(told, 0) - semitones(told, 3) > 6
    assert min(semitones(asked, n, np.min) for n in (3, 4)) - semitones(asked, 1, np.min) > 4


@pytest.mark.parametrize("root", [{}, {"style": "natural"}, {"style": "neutral"}])
def test_the_levels_are_in_order(root):
    head = "" if root else '<include href="accents"/>'
    word = "said" if root else '<stress shape="high">said</stress>'
    tags = ['<emphasis level="reduced">{}</emphasis>', "{}", "<emphasis>{}</emphasis>"]
    tags.append('<emphasis level="strong">{}</emphasis>')
    results = [contour(f"{head}Ann has {tag.format(word)} that we won.", **root) for tag in tags]
    assert np.diff([semitones(one, 2) for one in results]).min() > 0.5
    assert (
        np.diff([w.end - w.start for one in results[1:] for w in one.timeline.words[2:3]]).min() > 0
    )


def test_a_style_that_ignores_emphasis_leaves_it_to_the_built_in_treatment():
    style = stemml.loads_style('rule r: each word where stressed -> stress "0% 0, 50% 0.8, 100% 0"')
    styled = stemml.style(MONEY.format("*my*"), style=style)
    assert "<emphasis>" in styled.text
    assert lead(stemml.evaluate(styled), 5) > 2


def test_a_style_over_the_source_is_helped_with_the_pitch_and_lengthens_once(recording):
    body = "Seven yellow lorries were moving slowly along the narrow <emphasis>road</emphasis>, and"
    root = {"audio": recording, "alignment": recording.with_suffix(".TextGrid"), "style": "natural"}
    own, relaxed = (contour(f"{head}{body} we all waited.", **root) for head in (SOURCE, ""))
    assert lead(own, 9) > 2
    assert own.timeline.duration == relaxed.timeline.duration


def test_every_way_to_mark_it_comes_to_the_same():
    plain, *others = (CASES / "other-emphasis.txt").read_text().split("\n\n")
    tagged = document(plain.replace("long", "<emphasis>long</emphasis>"), style="natural")
    wanted = stemml.render(tagged).samples
    for text in others:
        for markdown in (False, True):
            assert np.array_equal(
                stemml.say(text, style="natural", markdown=markdown).samples, wanted
            )
    ssml = stemml.import_ssml(
        f"<speak>{plain.replace('long', '<emphasis>long</emphasis>')}</speak>"
    )
    assert "<emphasis>long</emphasis>" in ssml.text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("NASA and the FBI met in the US, at 9 AM.", []),
        ("CHAPTER ONE\nIt was dark.", []),
        ("STOP RIGHT THERE! He did.", []),
        ("NOTE: see README.md, and the PIN on the A4 form.", []),
        ("US troops had no IT desk in Portland, OR.", []),
        ("They gave it to US, and I DON'T care.", ["US", "DON'T"]),
        ("There is NO WAY that it is MARMALADE.", ["NO", "WAY", "MARMALADE"]),
        ("It is *Ann*'s, and un*believ*able.", ["Ann's", "unbelievable"]),
        ("It is **so *very* far**.", ["so", "very", "far"]),
    ],
)
def test_what_plain_text_marks(text, words):
    assert marked(text) == words


def test_a_small_word_is_said_in_full():
    said = stemml.words("Go to a shop. Go *to* *a* shop. Give it to US.")
    assert [one.phones for one in said[1:3]] != [one.phones for one in said[5:7]] == ["ˈtuː", "ˈeɪ"]
    assert said[-1].phones == "ˈʌs"


def test_exact_values_and_limits_still_hold():
    pin = '<step_to value="111Hz" strength="exact" anchor="vowel">my</step_to>'
    result = contour(MONEY.format(f"<emphasis>{pin}</emphasis>"), rate=1000)
    assert at(result, result.timeline.words[5].syllables[0].vowel.start) == pytest.approx(
        111, abs=0.1
    )
    with pytest.warns(stemml.StemmlWarning, match="held at `max`"):
        assert contour('<set max="120"/>' + MONEY.format("<emphasis>my</emphasis>")).f0.max() == 120


def test_a_tone_is_kept():
    body = '<include href="accents"/>他<emphasis><stress shape="low">买</stress></emphasis>书'
    result = contour(body, lang="cmn")
    assert semitones(result, 1) < semitones(result, 0)


def test_expand_has_the_same_contour():
    given = document(MONEY.format("<emphasis>my</emphasis>"))
    ours, expanded = stemml.evaluate(given), stemml.evaluate(stemml.expand(given))
    assert cents(ours.f0, expanded.f0).max() < 1
    assert expanded.gain == pytest.approx(ours.gain, abs=0.05)


def test_a_transcript_keeps_the_recordings_own_timing(recording, tmp_path):
    for suffix in (".wav", ".TextGrid"):
        (tmp_path / f"a{suffix}").write_bytes(recording.with_suffix(suffix).read_bytes())
    (tmp_path / "a.txt").write_text(
        recording.with_suffix(".txt").read_text().replace("road", "ROAD")
    )
    ours, theirs = (stemml.fit(path).rmse_st for path in (tmp_path / "a.wav", recording))
    assert ours == pytest.approx(theirs)


@pytest.mark.parametrize(
    "body", ["<emphasis/>Hi", '<emphasis><note pitch="A2">Hi</note></emphasis>']
)
def test_where_it_can_do_nothing_it_says_so(body):
    assert "`<emphasis>` has no effect" in faults(markup(body))[0].message


def test_a_shape_that_replaces_lies_over_it_and_changes_nothing_else():
    body = "I never {} she stole <emphasis>my</emphasis> money."
    shape = '<stress shape="0% 0, 100% 3" mode="replace">said</stress>'
    plain, replaced = (contour(body.format(one)) for one in ("said", shape))
    said = plain.timeline.words[2]
    beyond = (plain.time < said.start - 0.05) | (plain.time > said.end + 0.05)
    assert cents(plain.f0, replaced.f0)[beyond].max() < 1
    assert semitones(replaced, 2) > semitones(replaced, 5)


def test_a_swallowed_word_and_a_fit_say_what_cannot_be_done(recording, tmp_path):
    audio, grid = stemml.render(document("", audio=recording)), recording.with_suffix(".TextGrid")
    word = stemml.say(audio=recording, alignment=grid).words[3]
    audio.samples[
        round((word.start - 0.03) * audio.rate) : round((word.end + 0.03) * audio.rate)
    ] = 0
    stemml.save(audio, tmp_path / "a.wav")
    text = recording.with_suffix(".txt").read_text().replace("were", "<emphasis>were</emphasis>")
    with pytest.warns(stemml.StemmlWarning, match="`were` is hardly voiced"):
        contour(SOURCE + text, audio=tmp_path / "a.wav", alignment=grid)
    with pytest.warns(stemml.StemmlWarning, match="leaves `<emphasis>` out"):
        stemml.fit(document('<set base="?"/>' + text, audio=recording, alignment=grid))
