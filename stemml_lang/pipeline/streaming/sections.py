"""Long speech, performed a section at a time, so that sound starts at once and memory stays flat.

The model is causal by phrase. So a section is read, cast and placed in a window with its
neighbours, as it would be in the whole. Then only its own phrases are solved, from the momentum
that the section before left.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from stemml_lang.core.errors import Report
from stemml_lang.markup.placement.anchors import ROUNDING
from stemml_lang.pipeline.cast import Cast, cast
from stemml_lang.pipeline.layout import lay_out
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.performance import Momenta, Performance, solve
from stemml_lang.pipeline.plan import Plan, place
from stemml_lang.pipeline.script import Expanded
from stemml_lang.pipeline.streaming import reach as lookahead
from stemml_lang.pipeline.streaming.passages import Passage
from stemml_lang.pipeline.streaming.windows import Framing, Window
from stemml_lang.rules.dice import Dice
from stemml_lang.speech.voices.sentences import Sentences
from stemml_lang.text.tokens import Pause

if TYPE_CHECKING:
    from stemml_lang.rules.checking import RuleSet

_LARGEST = 1000  # characters. Sections start with one sentence, and double up to this.
_REMEMBERED = 2000  # characters of its paragraph, for a style that looks back
_FRESH_START = 0.45  # seconds of pause, where text went on in a way that was not foreseen


@dataclass(frozen=True)
class Section:
    """Some `sentences` of the plan's source. Its timeline has its 0 at `origin` seconds."""

    performance: Performance
    sentences: range | None = None  # None for all of any source
    origin: float = 0.0
    is_last: bool = True


class Sections:
    def __init__(
        self, whole: Expanded, rule_set: RuleSet | None, options: Options, report: Report
    ) -> None:
        self._framing, self._rule_set = Framing(whole), rule_set
        self._options, self._report = options, report
        self._dice = Dice(options.seed)
        self._looks_back = rule_set is not None and lookahead.looks_back(rule_set)
        self._behind: list[Passage] = []
        self._is_at_the_start = True
        self._time = self._unstyled_time = 0.0  # at the end of the last word that was performed
        self._momentum: Momenta | None = None

    def of(self, passages: Iterator[Passage]) -> Iterator[Section]:
        ahead: list[Passage] = []
        size = 1
        for passage in passages:
            if ahead and (passage.provisional or sum(one.size for one in ahead) >= size):
                section, done = self._perform(ahead, passage)
                size = 2 * sum(one.size for one in ahead)
                if section:
                    yield section
                    ahead, size = ahead[done:], min(size, _LARGEST)
            ahead += [passage] * (not passage.provisional)
        if ahead and (section := self._perform(ahead, None)[0]):
            yield section

    def _perform(self, ahead: list[Passage], after: Passage | None) -> tuple[Section | None, int]:
        """As many of the passages as end in a phrase boundary, and how many those are."""
        found, behind = Report(), len(self._behind)
        passages = [*self._behind, *ahead, *filter(None, [after])]
        window = self._framing.window(passages, self._is_at_the_start, after is None, found)
        if behind and window.pause_after(behind - 1) < Pause.SENTENCE:
            return self._afresh(ahead, after)
        first = window.stops[behind - 1] if behind else 0
        plan, unstyled = self._place(cast(window.script, self._options, found), first, found)
        opening = _boundary_after(plan, first) if behind else 0
        if opening is None:
            return self._afresh(ahead, after)
        for last in reversed(range(behind, behind + len(ahead))):
            stop = window.stops[last]
            closing = len(plan.placed.edges) - 1 if after is None else _boundary_after(plan, stop)
            if closing and closing > opening and window.pause_after(last) >= Pause.SENTENCE:
                break
        else:
            return None, 0
        for fault in found.diagnostics:
            if window.is_about(fault, range(behind, last + 1)):
                self._report.add(fault)
        section = self._solve(plan, range(first, stop), range(opening, closing), after is None)
        self._unstyled_time = unstyled[stop - 1]
        self._dice.pass_on(stop)
        self._remember(window, last)
        return section, last + 1 - behind

    def _place(self, players: Cast, first: int, found: Report) -> tuple[Plan, list[float]]:
        """Also when each word ends, in the whole, before the style has changed any timing."""
        if self._rule_set is None:
            plan = place(players, self._options, found)
            return plan, [word.end for word in plan.placed.timeline.words]
        from stemml_lang.pipeline.styles import apply_rules

        timeline = lay_out(players, found)[1].timeline
        found.raise_errors()
        origin = self._unstyled_time - timeline.words[first - 1].end if first else 0.0
        self._dice.start_at(first)
        styled = apply_rules(
            self._rule_set, players, timeline, self._options, found, self._dice, origin
        )
        return Plan(*styled), [origin + word.end for word in timeline.words]

    def _solve(self, plan: Plan, words: range, phrases: range, is_last: bool) -> Section:
        placed, source = plan.placed, plan.cast.source
        assert isinstance(source, Sentences)
        origin = self._time - placed.edges[phrases.start]
        if self._time and not words.start:
            origin = self._time + _FRESH_START - placed.timeline.words[0].start
        part = placed.part(phrases, origin)
        part.edges[0] = self._time
        performance = solve(replace(plan, placed=part), self._report, momentum=self._momentum)
        self._time, self._momentum = part.edges[-1], performance.momentum
        sentences = range(*(bisect_left(source.firsts, one) for one in (words.start, words.stop)))
        return Section(performance, sentences, origin, is_last)

    def _remember(self, window: Window, last: int) -> None:
        """The last sentence, and for some styles the rest of its paragraph."""
        first, size = last, 0
        while first:
            pause, size = window.pause_after(first - 1), size + window.passages[first].size
            is_wanted = self._looks_back and pause < Pause.PARAGRAPH and size < _REMEMBERED
            # Whether `A.` ends a sentence depends on the word before it.
            is_one_word = window.stops[last] - window.stops[first - 1] < 2
            if pause >= Pause.SENTENCE and not (is_wanted or is_one_word):
                break
            first -= 1
        self._forget(list(window.passages[:first]))
        self._behind = list(window.passages[first : last + 1])

    def _forget(self, passages: list[Passage]) -> None:
        for passage in passages:
            self._framing.leave_behind(passage)
            self._is_at_the_start = False

    def _afresh(self, ahead: list[Passage], after: Passage | None) -> tuple[Section | None, int]:
        """What was spoken as a whole sentence turned out not to be one."""
        self._forget(self._behind)
        self._behind = []
        return self._perform(ahead, after)


def _boundary_after(plan: Plan, words: int) -> int | None:
    """The phrase that starts where so many words end, if one does."""
    placed = plan.placed
    time = placed.timeline.words[words - 1].end
    phrase = bisect_left(placed.edges, time - ROUNDING)
    is_inside = 0 < phrase < len(placed.edges) - 1
    return phrase if is_inside and placed.edges[phrase] <= time + ROUNDING else None
