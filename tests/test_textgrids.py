"""TextGrids as they come, and matching a text to them."""

import parselmouth
import pytest

import stemml_lang as stemml
from tests.helpers import CORPUS, contour, needs_corpus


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
    assert spans(words(grid(("words", [(0, 1, "a"), (1, 1, "b"), (1, 2, "c")])))) == [
        ("a", 0, 1),
        ("c", 1, 2),
    ]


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
    assert all(stemml.explain(alignment=path).placements for path in grids)
    tiers = sorted((CORPUS / "formats" / "praat").glob("*.PitchTier"))
    assert all(50 < stemml.evaluate(path).f0.mean() < 300 for path in tiers)
    assert grids
    assert tiers


@pytest.mark.parametrize("time", ["0,5", "5,0e-1", "0.5,0"])
def test_commas_in_a_pitch_tiers_numbers(tmp_path, time):
    path = tmp_path / "a.PitchTier"
    path.write_text(f'"ooTextFile"\n"PitchTier"\n0\n1\n2\n{time}\n100\n1\n200\n')
    assert stemml.evaluate(path).f0[[50, 75]] == pytest.approx([100, 150])
