"""A speaker's melody: the starter's numbers, cases that it lacks, and the speaker's full spread."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stemml_lang.analysis.corpus import Sentence, at_the_data, predict
from stemml_lang.analysis.manner.cases import Case, Words, find_cases, write_rule
from stemml_lang.analysis.style_edits import Edit, edited, nodes_of, span
from stemml_lang.analysis.teaching import Taught, teach
from stemml_lang.core.arrays import Floats
from stemml_lang.core.document import Style
from stemml_lang.core.errors import Report
from stemml_lang.core.observed import semitones
from stemml_lang.pipeline.styles import structure_of
from stemml_lang.rules.structure import PHRASE, WORD
from stemml_lang.rules.utterances import utterance_of

_UNIT = 12 * np.log2(1.5)  # semitones, in the starter
_STEPS = 100  # are enough, since all but two of its numbers are heights
_MOST_CASES, _SMALLEST = 3, 0.3  # and semitones
_FEWEST_QUESTIONS = 8
_FRAMES = (8, 20)  # in a word. Errors run on through it, so more than the most tell no more.
_WORST_ERROR = 4.0  # semitones; a word that is further off is likely the tracker's fault
# The best guess at each instant is far flatter than any reading, since a text has many tunes.
_SPREAD = 0.88
_GAINS = (1.0, 2.5)
_OF_CONSONANTS = ("onset", "coda")  # rules of the starter


def learn_melody(
    starter: Style, name: str, sentences: Sequence[Sentence], seed: int, report: Report
) -> Taught:
    """Its shapes are the starter's own wherever the recordings have too little to go by."""
    texts = [structure_of(one.plain.cast, one.plain.placed.timeline) for one in sentences]
    utterances = (utterance_of(phrase) for text in texts for phrase in text.within(PHRASE))
    kinds = list({one.end: one.kind for one in utterances}.values())
    notes = {"emphasis": "not learned"}
    if kinds.count("yes_no_question") < _FEWEST_QUESTIONS:
        notes["asking"] = "not learned: too few questions"
    page = edited(starter, _fixing_shapes(starter, notes))
    taught = teach(page, name, sentences, seed=seed, steps=_STEPS)

    units = [text.within(WORD) for text in texts]
    numbers = np.repeat(np.arange(len(units)), list(map(len, units)))
    words = Words([unit for own in units for unit in own], numbers)
    if cases := _missing_cases(taught.style(), sentences, words):
        lines = [(one.condition, _lift(one), one.worth) for one in cases]
        rule = write_rule("rule adjust: each word where not (nuclear and asks or ends_item)", lines)
        page = edited(page, [(len(page.text), len(page.text), rule)])
        taught = teach(page, name, sentences, seed=seed, steps=_STEPS)
    if not taught.found.converged:
        report.warn("the fit of the melody did not converge", hint="try more recordings")
    return _at_full_spread(taught, sentences)


def _fixing_shapes(style: Style, notes: dict[str, str]) -> Iterator[Edit]:
    """The shapes that are named keep their numbers, and get a note that says so."""
    for shape in nodes_of(style._source, "shape"):
        if note := notes.get(shape.parts[0].text):
            start, end = span(shape)
            yield start, end, style.text[start:end].replace("?", "") + f"  # {note}"


def _lift(case: Case) -> str:
    height = f"?{case.effect / _UNIT:.2f}"
    return f'stress "0% {height}, 100% {height}"'


def _missing_cases(style: Style, sentences: Sequence[Sentence], words: Words) -> list[Case]:
    """Where whole words lie higher or lower than the style has them."""
    errors: list[Floats] = []
    for number, (one, result) in enumerate(
        zip(sentences, predict(style, sentences, {}), strict=True)
    ):
        error = semitones(one.data.f0) - semitones(at_the_data([one], [result]))
        starts = [unit.start for unit in words.units[words.of_sentence(number)]]
        errors += np.split(error, np.searchsorted(one.data.time, starts[1:]))
    # A median, of enough frames, so that no rule is learned from the tracker's slips.
    frames = np.array([len(one) if len(one) >= _FRAMES[0] else 0 for one in errors], dtype=float)
    medians = np.array([np.median(one) if len(one) else 0.0 for one in errors])
    known = np.column_stack([np.ones(len(errors)), words.meeting("stressed", "last in phrase")])
    return find_cases(
        words,
        np.clip(medians, -_WORST_ERROR, _WORST_ERROR),
        np.minimum(frames, _FRAMES[1]),
        known,
        _MOST_CASES,
        _SMALLEST,
    )[1]


def _at_full_spread(taught: Taught, sentences: Sequence[Sentence]) -> Taught:
    """The pitch is linear in its heights, so scaling them about its mean keeps every tune."""
    fitted, flat = (
        semitones(at_the_data(sentences, predict(one.style(), sentences, {})))
        for one in (taught, _scaled(taught, 0, 0))
    )
    tune, heard = fitted - flat, semitones(np.concatenate([one.data.f0 for one in sentences]))
    gains = np.linspace(*_GAINS, 151)
    spreads = np.array([np.std(flat + gain * tune) for gain in gains])
    gain = float(gains[np.argmin(np.abs(spreads - _SPREAD * heard.std()))])
    return _scaled(taught, gain, float(tune.mean() / _UNIT))


def _scaled(taught: Taught, gain: float, about: float) -> Taught:
    """What consonants do to the pitch is no part of the tune, and keeps its size."""
    source, values = taught.blanks.source, {}
    kept = [span(node) for node in nodes_of(source, "setting")]
    kept += [
        span(rule) for rule in nodes_of(source, "rule") if rule.parts[0].text in _OF_CONSONANTS
    ]
    pins = (action for action in nodes_of(source, "action") if action.parts[0].text == "step_to")
    levels = {span(pin.parts[1])[0] for pin in pins}
    for key, parameter in taught.tape.parameters.items():
        value, place = taught.values[key], taught.blanks.locate(parameter.place or 1).offset
        if any(start <= place < end for start, end in kept):
            values[key] = round(value, 2 if abs(value) < 2 else 1)
        else:
            values[key] = round(gain * value + ((1 - gain) * about if place in levels else 0), 2)
    return replace(taught, values=values)
