"""`learn`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from stemml_lang.api.documents import PathLike, as_style, load_style
from stemml_lang.api.free_fitting import check_parameters, warn_of_doubts
from stemml_lang.api.material import bare_stage, corpus_files, observe, with_companions
from stemml_lang.api.options import Overrides
from stemml_lang.api.preparing import DEFAULT_RATE, Prepared, from_staged
from stemml_lang.api.restyling import with_rules
from stemml_lang.api.results import Fit
from stemml_lang.api.staging import Staged, lay_out
from stemml_lang.core.document import Style
from stemml_lang.core.errors import Report, StemmlError, reporting
from stemml_lang.core.files import LIBRARY
from stemml_lang.core.free import Tape, tracing
from stemml_lang.core.observed import Observed, Score
from stemml_lang.core.progress import progress
from stemml_lang.fitting.baselines import (
    falling_line,
    priors_for,
    scaled_to,
    without_tracking_errors,
)
from stemml_lang.fitting.freeing import learnable
from stemml_lang.fitting.problem import Problem
from stemml_lang.fitting.search import search
from stemml_lang.markup.compiler import compile_program
from stemml_lang.markup.paths import Reach
from stemml_lang.rules.checking import check_style
from stemml_lang.rules.loading import gather

_STEPS = 300

# By sentence, then by the first token of a word.
_Strengths = Mapping[tuple[int, int], float]


@dataclass(frozen=True, eq=False)
class _Sentence:
    path: Path
    plain: Staged
    overrides: Overrides
    data: Observed

    def words(self) -> list[int]:
        """For each token, the first token of its word. Mandarin words span several."""
        tokens, firsts = self.plain.script.tokens, [0]
        for index in range(1, len(tokens)):
            firsts.append(firsts[-1] if tokens[index - 1].end == tokens[index].start else index)
        return firsts


def learn(
    folder: PathLike,
    *,
    start: Style | PathLike | None = None,
    strengths: str | None = None,
    hold_out: float = 0.2,
    name: str = "learned",
    lang: str | None = None,
    tier: str | Sequence[str] = (),
    seed: int = 0,
) -> Fit:
    """Fit one style to a folder of recordings with TextGrids of the same names.

    `start` is the style to begin from: its `?`s are fitted, or all its sizes if it has none.
    `strengths="word"` gives each word a strength too. A share of the sentences is held out.
    """
    if strengths not in (None, "word"):
        raise StemmlError(f"strengths cannot go by `{strengths}`", hint="use `word`")
    if not 0 <= hold_out < 1:
        raise StemmlError(f"cannot hold out a share of {hold_out}", hint="use from 0 to below 1")
    with reporting() as report:
        style = None if start is None else as_style(start)
        language = lang or (gather(style, report)[0].language if style else None)
        sentences = list(
            _read_corpus(folder, Overrides(lang=language, tier=tier, seed=seed), report)
        )
        if not sentences:
            raise StemmlError(f"no recording in {folder} could be used")
        cleaned, discarded = without_tracking_errors(
            [one.data for one in sentences], [one.plain.placed.timeline for one in sentences]
        )
        sentences = [replace(one, data=data) for one, data in zip(sentences, cleaned, strict=True)]
        chosen = np.random.default_rng(abs(seed)).permutation(len(sentences))
        held = sorted(chosen[: min(round(hold_out * len(sentences)), len(sentences) - 1)])
        tested, taught = (
            [sentences[n] for n in held],
            [s for n, s in enumerate(sentences) if n not in held],
        )

        label = re.sub(r"^(?=\d|$)", "s", re.sub(r"\W+", "-", name).strip("-"))
        learned, by_word, count, converged = _teach(
            style or _starter(sentences), label, taught, bool(strengths), seed, report
        )
        results = _predict(learned, taught, by_word)
        details: dict[str, Any] = {
            "sentences": len(taught),
            "discarded": discarded,
            "converged": converged,
        }
        if tested:
            details["held_out"] = _held_out(learned, taught, tested)
        syllables = sum(len(one.plain.placed.timeline.syllables) for one in taught)
        inputs = (
            *(style._inputs if style else ()),
            *(p for one in sentences for p in one.plain.inputs),
        )
        return Fit(
            replace(learned, _inputs=inputs),
            *_score(taught, _at_the_data(taught, results)),
            count,
            syllables,
            details,
            list(_table(taught, by_word)),
            (results[0], taught[0].data),
        )


def _read_corpus(folder: PathLike, shared: Overrides, report: Report) -> Iterator[_Sentence]:
    for path in progress(corpus_files(folder), "reading"):
        with report.skipping(path):
            overrides, data = with_companions(path, shared), observe(path)
            if not overrides.alignment:
                raise StemmlError("it has no TextGrid of the same name", hint="try `stemml align`")
            yield _Sentence(path, bare_stage(path, data, overrides, Report()), overrides, data)


def _starter(sentences: Sequence[_Sentence]) -> Style:
    has_tones = any(syllable.tone for syllable in sentences[0].plain.placed.timeline.syllables)
    return load_style("mandarin" if has_tones else LIBRARY / "starters" / "speaker.style")


def _styled(style: Style, sentences: Sequence[_Sentence], by_word: _Strengths) -> Iterator[Staged]:
    rule_set = check_style(style, {}, Report())
    for number, one in enumerate(sentences):
        staged = with_rules(one.plain, rule_set, one.overrides, Reach.of(style), (), Report())
        if by_word:
            words = one.words()
            tags = tuple(
                replace(tag, values={**tag.values, "prominence": by_word[number, words[tag.first]]})
                if tag.name == "stress" and tag.stop > tag.first
                else tag
                for tag in staged.script.tags
            )
            placed = lay_out(replace(staged.script, tags=tags), staged.source, Report())[1]
            staged = replace(staged, placed=placed)
        if staged.warp.source != staged.warp.output:
            hint = (
                "a recording has its own timing; learn from a style without `break` and `stretch`"
            )
            raise StemmlError(f"the style changes the timing of {one.path}", hint=hint)
        yield staged


def _teach(
    style: Style,
    name: str,
    sentences: Sequence[_Sentence],
    per_word: bool,
    seed: int,
    report: Report,
) -> tuple[Style, _Strengths, int, bool]:
    base = round(float(np.percentile(np.concatenate([one.data.f0 for one in sentences]), 15)))
    blanks = learnable(style, name, f"Learned from {len(sentences)} sentences", base, report)
    with tracing(Tape(base, blanks.starts())) as tape:
        tape.attribute = "stress prominence"
        keys = [(n, word) for n, one in enumerate(sentences) for word in sorted(set(one.words()))]
        by_word = {key: tape.parameter(key, 1.0) for key in keys if per_word}
        placed = [
            one.placed
            for one in _styled(replace(style, _source=blanks.numbered()), sentences, by_word)
        ]
        check_parameters(tape, blanks)
        if not tape.parameters:
            raise StemmlError("the style has no numbers to learn", hint="write `?` for each")
        if any(one.get("base") == "source" for p in placed for one in p.channels["pitch"].settings):
            raise StemmlError("a style whose base is the source has nothing to learn from it")
        program = compile_program([(one, base) for one in placed])
        problem = Problem(tape, program, placed, [one.data for one in sentences])
    found = search(
        problem,
        priors_for([one.data for one in sentences], program),
        seed=seed,
        restarts=0,
        steps=_STEPS,
    )
    values = dict(zip(tape.parameters, found.values.tolist(), strict=True))
    warn_of_doubts(found, blanks, report)
    learned = replace(style, _source=blanks.filled(tape, values))
    return (
        learned,
        {key: round(values[key], 3) for key in by_word},
        len(values) + 1,
        found.converged,
    )


def _predict(style: Style, sentences: Sequence[_Sentence], by_word: _Strengths) -> list[Prepared]:
    return [from_staged(one, DEFAULT_RATE, Report()) for one in _styled(style, sentences, by_word)]


def _at_the_data(sentences: Sequence[_Sentence], results: Sequence[Prepared]) -> Any:
    pairs = zip(sentences, results, strict=True)
    return np.concatenate([np.interp(s.data.time, r.contour.time, r.contour.f0) for s, r in pairs])


def _score(sentences: Sequence[_Sentence], model: Any) -> Score:
    return Score.of(np.concatenate([one.data.f0 for one in sentences]), model)


def _held_out(
    style: Style, taught: Sequence[_Sentence], tested: Sequence[_Sentence]
) -> dict[str, Any]:
    """With no strengths. Two plainer predictions, fitted to the same sentences, stand beside it."""
    neutral = load_style("neutral")
    neutral = replace(
        neutral, _source=replace(neutral._source, text=f"{neutral.text}\nset base = 100")
    )
    known, unknown = (_at_the_data(s, _predict(neutral, s, {})) for s in (taught, tested))
    data = [[one.data for one in group] for group in (taught, tested)]
    return {
        "sentences": len(tested),
        **_score(tested, _at_the_data(tested, _predict(style, tested, {})))._asdict(),
        "rmse_st_of_neutral": _score(tested, scaled_to(data[0], known, unknown)).rmse_st,
        "rmse_st_of_a_falling_line": _score(tested, falling_line(*data)).rmse_st,
    }


def _table(sentences: Sequence[_Sentence], by_word: _Strengths) -> Iterator[dict[str, Any]]:
    for (number, first), strength in by_word.items():
        one = sentences[number]
        words = [
            w
            for w, own in zip(one.plain.placed.timeline.words, one.words(), strict=True)
            if own == first
        ]
        voiced = np.sum((one.data.time >= words[0].start) & (one.data.time <= words[-1].end))
        times = {"start": round(words[0].start, 4), "end": round(words[-1].end, 4)}
        text = "".join(word.text for word in words)
        yield {
            "file": one.path.name,
            "word": text,
            **times,
            "strength": strength,
            "voiced_frames": int(voiced),
        }
