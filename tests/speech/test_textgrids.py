"""TextGrids as they come, and matching a text to them."""

from contextlib import nullcontext

import numpy as np
import parselmouth
import pytest

import stemml_lang as stemml
from stemml_lang.core.errors import collecting
from tests.helpers import CORPUS, ROOT, contour, needs_corpus

CASES = ROOT / "tests" / "cases" / "alignments"


@pytest.fixture
def grid(tmp_path):
    """Writes a short-form TextGrid. A tier is `name: label label …`, a second for each label."""

    def write(*tiers):
        lines = [
            'File type = "ooTextFile"',
            'Object class = "TextGrid"',
            "0 99 <exists>",
            len(tiers),
        ]
        for tier in tiers:
            name, labels = tier if isinstance(tier, tuple) else tier.split(": ")
            if isinstance(labels, str):
                labels = [(n, n + 1, label) for n, label in enumerate(labels.split(" "))]
            lines += [f'"IntervalTier" "{name}" 0 99 {len(labels)}']
            lines += [f'{start} {end} "{label}"' for start, end, label in labels]
        (tmp_path / "a.TextGrid").write_text("\n".join(map(str, lines)), "utf-8")
        return tmp_path / "a.TextGrid"

    return write


def words(path, text="", **root):
    return contour(text, alignment=path, **root).timeline.words


def spans(found):
    return [(word.text, word.start, word.end) for word in found]


def test_duplicate_tier_names(grid):
    assert spans(words(grid("words:  ", "words: one", "words: two"))) == [("one", 0, 1)]


def test_zero_length_intervals(grid):
    with pytest.warns(stemml.StemmlWarning, match="`b` at 1 s takes no time"):
        found = words(grid(("words", [(0, 1, "a"), (1, 1, "b"), (1, 2, "c")])))
    assert spans(found) == [("a", 0, 1), ("c", 1, 2)]


def test_negative_and_exponent_times(grid):
    labels = [(-0.5, "1e-05", ""), ("1e-05", "2.5E0", "a")]
    assert spans(words(grid(("words", labels)))) == [("a", 1e-5, 2.5)]
    assert spans(words(grid(("words", [(-0.5, 0.25, "a")])))) == [("a", 0, 0.25)]


def test_pauses(grid):
    assert spans(words(grid("words: sil a sp  spn b <sil>"), "A, b.")) == [("A", 1, 2), ("b", 5, 6)]


def test_a_word_with_no_phones(grid):
    one, other = words(grid("words: a zork", "phones: AH0 spn"))
    assert (len(one.syllables[0].phones), len(other.syllables), other.end) == (1, 1, 2)


@pytest.mark.parametrize(
    ("phones", "stresses", "tones"),
    [
        ("B AH0 N AE1 N AH0", [0, 1, 0], [None] * 3),
        ("b ah n ae n ah", [0, 1, 0], [None] * 3),
        ("b ə n ˈæ n ə", [0, 1, 0], [None] * 3),
        ("b @ n { n @", [0, 1, 0], [None] * 3),
        ("b a1 n a4 n ia5", [0, 0, 0], [1, 4, 5]),
    ],
)
def test_syllables_come_from_phones_in_any_alphabet(grid, phones, stresses, tones):
    (word,) = words(grid(("words", [(0, 6, "banana")]), f"phones: {phones}"), "Banana!")
    assert [(one.start, one.vowel.start) for one in word.syllables] == [(0, 1), (2, 3), (4, 5)]
    assert [one.stress for one in word.syllables] == stresses
    assert [one.tone for one in word.syllables] == tones


def test_a_tier_of_syllables_wins_over_the_phones(grid):
    path = grid(
        ("word", [(0, 4, "ibis")]), "phone: AY1 B IH0 S", ("syll", [(0, 2, "ib"), (2, 4, "is")])
    )
    assert [one.end for one in words(path)[0].syllables] == [2, 4]


def test_tiers_with_unusual_names(grid):
    path = grid("Ann: yes", "Bob: no")
    with pytest.raises(stemml.StemmlError, match="pick one of `Ann`, `Bob`"):
        words(path)
    assert words(path, tier="Bob")[0].text == words(path, tier="words=2")[0].text == "no"


@pytest.mark.parametrize(
    ("labels", "text", "ends"),
    [
        ("IT'S MR SMITH", "“It’s Mr. Smith!”", [1, 2, 3]),
        ("in fourteen fifty five he", "In 1455 he", [1, 4, 5]),
        ("a hundred and five dogs", "105 dogs", [4, 5]),
        ("21 dogs", "twenty-one dogs", [0.5, 1, 2]),
        ("well-known cafe", "well-known 😀 café", [0.5, 1, 1, 2]),
        ("can not <unk> go", "cannot Zork go", [2, 3, 4]),
        ("你好 吗", "你好吗？", [0.5, 1, 2]),
    ],
)
def test_the_text_is_matched_however_it_is_spelled(grid, labels, text, ends):
    assert [word.end for word in words(grid(f"words: {labels}"), text)] == ends


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("The big cat sat", "has `cat` where the alignment has `dog`"),
        ("The big dog", "goes on with `sat`"),
        ("The big dog sat down", "ends before the text does, at `down`"),
    ],
)
def test_the_first_word_that_differs_is_named(grid, text, message):
    with pytest.raises(stemml.StemmlError, match=message):
        words(grid("words: the big dog sat"), text)


def test_a_file_cut_short(grid):
    path = grid("words: one two")
    path.write_text(path.read_text()[:-8])
    with pytest.raises(stemml.StemmlError, match="cut short"):
        words(path)


def test_praats_binary_form(grid):
    path = grid("words: één two")
    parselmouth.read(str(path)).save_as_binary_file(str(path))
    assert spans(words(path)) == [("één", 0, 1), ("two", 1, 2)]


@needs_corpus
def test_every_real_praat_file_opens():
    grids = sorted((CORPUS / "formats" / "praat").glob("*.TextGrid"))
    for path in grids:
        has_two_words_a_label = "newlines" in path.name
        with pytest.warns(match="are guessed") if has_two_words_a_label else nullcontext():
            assert stemml.explain(alignment=path).placements
    tiers = sorted((CORPUS / "formats" / "praat").glob("*.PitchTier"))
    assert all(50 < stemml.evaluate(path).f0.mean() < 300 for path in tiers)
    assert grids
    assert tiers


@pytest.mark.parametrize("time", ["0,5", "5,0e-1", "0.5,0"])
def test_commas_in_a_pitch_tiers_numbers(tmp_path, time):
    path = tmp_path / "a.PitchTier"
    path.write_text(f'"ooTextFile"\n"PitchTier"\n0\n1\n2\n{time}\n100\n1\n200\n')
    assert stemml.evaluate(path).f0[[50, 75]] == pytest.approx([100, 150])


def case(name, **options):
    """The timeline of a case, and its warnings."""
    if name.endswith(".TextGrid"):
        name, options = "empty.stemml", {"alignment": CASES / name, **options}
    with collecting() as found:
        timeline = stemml.evaluate(CASES / name, **options).timeline
    return timeline, [f"{one.message}; {one.hint}" for one in found]


def phones(found):
    return [[phone.label for one in word.syllables for phone in one.phones] for word in found]


def sizes(found):
    return [len(word.syllables) for word in found]


def test_vocalic_r_is_no_syllable():
    timeline, warnings = case("mfa-german-vocalic-r.TextGrid", lang="de")
    assert (sizes(timeline.words), warnings) == ([1, 1], [])


@pytest.mark.parametrize(
    ("word", "said", "syllables"),
    [
        ("Uhr", "? u: 6", 1),
        ("Bauer", "b aw ɐ", 2),
        ("eher", "eː ɐ", 2),
        ("Feuerwehr", "f ɔʏ ɐ v eː ɐ", 3),
        ("rua", "ʁ u ɐ", 2),
    ],
)
def test_the_spelling_tells_when_an_r_is_a_syllable(grid, word, said, syllables):
    labels = [(n, n + 1, phone) for n, phone in enumerate(said.split())]
    path = grid(("words", [(0, 9, word)]), ("phones", labels))
    assert sizes(words(path)) == [syllables]


def test_overlaps_and_words_of_no_length_are_named():
    timeline, warnings = case("overlapping-words.TextGrid")
    assert spans(timeline.words) == [("Mary", 0.2, 0.7), ("rolled", 0.7, 1.2)]
    assert len(warnings) == 2
    assert "`Mary` at 0.2 s overlaps `rolled` at 0.7 s" in warnings[0]
    assert "`has` at 0.7 s takes no time" in warnings[1]


def test_phones_outside_the_words_are_named(grid):
    with pytest.warns(stemml.StemmlWarning, match="`B` at 1 s is in no word"):
        assert phones(words(grid("words: a", "phones: AH0 B"))) == [["AH0"]]


def test_trigraphs(grid):
    timeline, warnings = case("praat-trigraphs.TextGrid")
    assert (phones(timeline.words), sizes(timeline.words)) == ([list("sɛvən")], [2])
    assert not warnings
    assert words(grid(r"words: caf\e'"))[0].text == "café"


def test_x_sampa_has_no_trigraphs(grid):
    path = grid("words: rat", ("syllables", [(0, 1, r"r\aet")]), ("phones", [(0, 1, "r\\")]))
    assert phones(words(path)) == [["r\\"]]


def test_times_count_from_the_start_of_a_part_that_was_cut_out():
    timeline, warnings = case("preserved-times.stemml")
    first, *_, last = timeline.words
    assert (first.start, first.end, last.end) == pytest.approx((0, 0.35, 1.79), abs=0.005)
    assert not warnings


def test_times_stay_if_the_recording_is_the_whole():
    part = stemml.evaluate(CASES / "preserved-times.stemml")
    sound = parselmouth.Sound(str(CASES / "preserved-times.wav"))
    rate = round(sound.sampling_frequency)
    whole = stemml.Audio(np.pad(sound.values[0], (round(0.5346 * rate), 0)), rate)
    timeline, warnings = case("preserved-times.stemml", audio=whole)
    assert timeline.words[0].start == pytest.approx(part.timeline.words[0].start + 0.5346)
    assert not warnings


def test_another_speaker_is_named():
    timeline, (warning,) = case("two-speakers.TextGrid")
    assert [word.text for word in timeline.words] == ["hello"]
    assert "`Bob - words`" in warning
    assert "--tier" in warning


@pytest.mark.parametrize("tier", ["Bob", "Bob - words", "3", "phones=Bob - phones"])
def test_a_speakers_words_come_with_their_phones(tier):
    timeline, warnings = case("two-speakers.TextGrid", tier=tier)
    assert (sizes(timeline.words), warnings) == ([1, 2], [])
    assert all(phones(timeline.words))


def test_speakers_can_be_merged():
    timeline, warnings = case("two-speakers.TextGrid", tier=["Ann", "Bob"])
    assert [word.text for word in timeline.words] == ["hello", "good", "morning"]
    assert all(phones(timeline.words))
    assert not warnings


def test_webmaus():
    timeline, warnings = case("webmaus-kan-tier.TextGrid")
    assert (len(timeline.phones), sizes(timeline.words), warnings) == (13, [1, 2, 3], [])


def test_an_exact_name_beats_a_partial_one(grid):
    path = grid("word_class: noun", "words: eye", "old phones: B", "segments: P", "phones: AY1")
    assert (words(path)[0].text, phones(words(path))) == ("eye", [["AY1"]])


def test_a_recognisers_segments_are_not_phones(grid):
    path = grid(("segments", [(0, 2, "good day")]), "words: good day")
    assert phones(words(path)) == [[], []]


def test_silence_is_a_word_where_the_text_has_it(grid):
    timeline, warnings = case("word-silence.stemml")
    assert (len(timeline.words), spans(timeline.words)[2]) == (4, ("silence", 0.9, 1.4))
    assert not warnings
    path = grid("words: silence a silence fell silence")
    assert [word.start for word in words(path, "A silence fell")] == [1, 2, 3]
    assert [word.start for word in words(path, "A fell")] == [1, 3]


def test_silence_with_no_text(grid):
    assert len(case("word-silence.TextGrid")[0].words) == 4
    assert len(words(grid("words: silence yes silence"))) == 1
    assert spans(words(grid("words: silence pau", "phones: sil AW1"))) == [("pau", 1, 2)]


def test_utterances_with_no_recording_are_guessed():
    timeline, (warning,) = case("utterance-tier.stemml")
    assert sizes(timeline.words) == [2, 1, 1, 2]
    assert "holds utterances, not words" in warning


def test_utterances_are_aligned_on_their_recording(grid, recording):
    right = words(recording.with_suffix(".TextGrid"))
    end, parts = stemml.track(recording).timeline.duration, (right[:9], right[9:])
    labels = [(own[0].start, own[-1].end, " ".join(one.text for one in own)) for own in parts]
    found = words(grid(("Ann", [*labels, (labels[1][1], end, "")])), audio=recording)
    assert sizes(found) == sizes(right)
    assert max(abs(one.start - other.start) for one, other in zip(found, right)) < 0.04


def test_syllables_of_bare_words_are_placed_on_the_recording(grid, recording):
    right = words(recording.with_suffix(".TextGrid"))
    labels = [(word.start, word.end, word.text) for word in right]
    end = stemml.track(recording).timeline.duration
    found = words(grid(("words", [*labels, (right[-1].end, end, "")])), audio=recording)
    assert (spans(found), sizes(found)) == (spans(right), sizes(right))
    pairs = [pair for a, b in zip(found, right) for pair in zip(a.syllables, b.syllables)]
    assert np.median([abs(a.vowel.start - b.vowel.start) for a, b in pairs]) < 0.015
    assert [a.stress for a, _ in pairs[:2]] == [1, 0]


@pytest.mark.parametrize(
    ("change", "sign"),
    [
        (lambda samples: np.pad(samples, (0, 20_000)), "s long, and the recording"),
        (lambda samples: np.roll(samples, 3000), "its vowels are not where"),
        (lambda samples: samples * (np.arange(len(samples)) < 30_000), "recording is silent"),
    ],
)
def test_a_grid_that_is_not_the_recordings(recording, change, sign):
    sound = parselmouth.Sound(str(recording))
    other = stemml.Audio(change(sound.values[0]), round(sound.sampling_frequency))
    _, (warning,) = case("empty.stemml", audio=other, alignment=recording.with_suffix(".TextGrid"))
    assert "does not seem to belong" in warning
    assert sign in warning


@needs_corpus
def test_real_grids_belong_to_their_recordings():
    folders = ("arctic/bdl", "emodb", "ljspeech", "mandarin", "formats/praat")
    sounds = [path for name in folders for path in sorted((CORPUS / name).glob("*.wav"))[:5]]
    pairs = [(one, grid) for one in sounds if (grid := one.with_suffix(".TextGrid")).exists()]
    assert len(pairs) > 20
    assert not any(case("empty.stemml", audio=one, alignment=grid)[1] for one, grid in pairs)
