"""The JSON of Whisper and of the programs built on it."""

import json
import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from stemml_lang.core import limits
from stemml_lang.core.errors import Location, Report, SourceText, StemmlError
from stemml_lang.core.timeline import Interval
from stemml_lang.formats.praat_reader import Label, Tier
from stemml_lang.formats.timings.labels import TIME, check_count, checked_label, number
from stemml_lang.text.languages import HAN

_LISTS = ("words", "segments", "word_segments", "chunks", "transcription")  # the best first
_LEAST = 0.06  # seconds for a word that has no time of its own
_MOST = 1.0
_SPECIAL_TOKEN = re.compile(r"\[_\w+\]")  # whisper.cpp's, such as [_BEG_]
_STOPS = re.compile(r"""[\s.,;:!?…"')\]»”’。，、！？；：」』）]*""")
_UNSPACED_SCRIPT = re.compile(rf"[{HAN}\u3040-\u30ff\u0e01-\u0e2e\u0e40-\u0e44]")


class _Entry(NamedTuple):
    text: str
    start: float | None
    end: float | None


def read_tier(source: SourceText, report: Report) -> tuple[Tier, str | None, list[Interval]]:
    """The words, or whole segments where those are not timed; the language, if it is given; and
    the stretches in which times had to be guessed."""
    check_count(source.text.count("{"), "objects", source, 2 * limits.WORDS)
    root = _parse(source)
    lists = [root.get(name) for name in _LISTS] if isinstance(root, dict) else [root]
    items = next((one for one in lists if one and isinstance(one, list)), None)
    if items is None:
        hint = "Whisper's JSON has `segments`, each with `words` that have a `start` and an `end`"
        raise StemmlError(f"{source.name} is JSON, but has no timed words", hint=hint)
    check_count(len(items), "segments", source)
    entries = [entry for item in items for entry in _entries(item, source.name)]
    about = root if isinstance(root, dict) else {}
    words = _whole_words(list(_whole_characters(entries)), items is about.get("transcription"))
    labels, guessed = _timed([one for one in words if one.text.strip()], source, report)
    language = (about["result"] if isinstance(about.get("result"), dict) else about).get("language")
    name = "utterances" if any(" " in label.text for label in labels) else "words"
    return Tier(name, labels), language if isinstance(language, str) else None, guessed


def _parse(source: SourceText) -> Any:
    try:
        return json.loads(source.text, parse_int=float)
    except json.JSONDecodeError as error:
        raise StemmlError(f"this is not JSON: {error.msg}", Location(source, error.pos)) from None
    except RecursionError:
        raise StemmlError(f"{source.name} is nested too deeply") from None


def _entries(item: Any, name: str) -> list[_Entry]:
    """A segment's words, of which the first and last may have to take their times from it."""
    whole = _entry(item, name)
    words = item.get("words") or _timed_tokens(item)
    if not (isinstance(words, list) and words):
        return [whole._replace(text=f" {whole.text}") if " " in whole.text.strip() else whole]
    own = [_entry(word, name) for word in words]
    if own[0].start is None:
        own[0] = own[0]._replace(start=whole.start)
    if own[-1].end is None:
        own[-1] = own[-1]._replace(end=whole.end)
    return own


def _timed_tokens(segment: dict[str, Any]) -> list[Any]:
    """whisper.cpp's pieces of words. Whisper's own `tokens` are only numbers."""
    tokens = segment.get("tokens")
    if not (isinstance(tokens, list) and all(isinstance(one, dict) for one in tokens)):
        return []
    said = [one for one in tokens if not _SPECIAL_TOKEN.fullmatch(str(one.get("text")))]
    return said if any("offsets" in one for one in said) else []


def _entry(item: Any, name: str) -> _Entry:
    text = item.get("word", item.get("text", "")) if isinstance(item, dict) else None
    if not isinstance(text, str):
        found = json.dumps(item)[:40] if isinstance(item, str | float) else "something else"
        raise StemmlError(f"{name} has {found} where a word with its times should be")
    text = re.sub("[\ud800-\udc7f\udd00-\udfff]", "?", text)  # JSON can escape half a character
    if isinstance(offsets := item.get("offsets"), dict):  # whisper.cpp
        return _Entry(text, *(_time(offsets.get(key), text, 1000) for key in ("from", "to")))
    if isinstance(pair := item.get("timestamp"), list) and len(pair) == 2:  # Transformers
        return _Entry(text, _time(pair[0], text), _time(pair[1], text))
    return _Entry(text, _time(item.get("start"), text), _time(item.get("end"), text))


def _time(value: Any, text: str, per_second: int = 1) -> float | None:
    if isinstance(value, str) and re.fullmatch(TIME, value):
        value = number(value)
    if value is None or value != value:  # WhisperX may write NaN
        return None
    if not isinstance(value, float):
        raise StemmlError(f"a time of `{_mended(text).strip()[:40]}` is not a number of seconds")
    return value / per_second


def _whole_characters(entries: list[_Entry]) -> Iterator[_Entry]:
    """whisper.cpp's pieces are bytes, and may end in the middle of a character."""
    held: list[_Entry] = []
    for entry in entries:
        held.append(entry)
        text = _mended("".join(one.text for one in held))
        if not text.endswith("\ufffd") or len(held) > 3 or entry is entries[-1]:
            yield _Entry(text, held[0].start, entry.end)
            held = []


def _mended(text: str) -> str:
    return text.encode(errors="surrogateescape").decode(errors="replace")


def _whole_words(entries: list[_Entry], has_pieces: bool) -> Iterator[_Entry]:
    """Where words start with a space, a piece without one, such as `,000`, ends the one before."""
    spaced = sum(one.text.startswith(" ") for one in entries)
    is_spaced = 2 * spaced > len(entries) or (has_pieces and spaced > 0)

    def starts_a_word(text: str) -> bool:
        if text[:1] == " " or (has_pieces and _UNSPACED_SCRIPT.match(text)):
            return True
        return not (is_spaced or (has_pieces and _STOPS.fullmatch(text)))

    starts = [n for n, one in enumerate(entries) if not n or starts_a_word(one.text)]
    for first, stop in pairwise([*starts, len(entries)]):
        pieces = entries[first:stop]
        # A comma's time is that of the pause after its word.
        said = [one for one in pieces if not _STOPS.fullmatch(one.text)] or pieces
        yield _Entry("".join(one.text for one in pieces), said[0].start, said[-1].end)


def _timed(
    entries: list[_Entry], source: SourceText, report: Report
) -> tuple[list[Label], list[Interval]]:
    """Whisper gives some words no length, and WhisperX gives numbers no times. They are kept."""
    runs = [(timed, list(run)) for timed, run in groupby(entries, _has_times)]
    if not any(timed for timed, _ in runs):
        hint = "run Whisper with `--word_timestamps True`"
        raise StemmlError(f"{source.name} has no words with a `start` and an `end`", hint=hint)
    parts = [
        [checked_label(one.start or 0, one.end or 0, one.text) for one in run] if timed else []
        for timed, run in runs
    ]
    guessed: list[Label] = []
    stretches = []
    for index, (timed, run) in enumerate(runs):
        if not timed:
            before, after = (
                parts[n] if 0 <= n < len(parts) else [] for n in (index - 1, index + 1)
            )
            parts[index] = _fitted_in(run, before, after)
            guessed += parts[index]
            stretches.append(_room(run, parts[index], before, after))
    if guessed:
        named = ", ".join(f"`{one.text[:40]}` at {one.start:.2f} s" for one in guessed[:5])
        more = f", and {len(guessed) - 5} more" if guessed[5:] else ""
        message = f"{source.name} gives some words no time, so it is guessed: {named}{more}"
        report.warn(message, hint="if the recording is given, they are looked for around there")
    return [label for part in parts for label in part], stretches


def _room(run: list[_Entry], own: list[Label], before: list[Label], after: list[Label]) -> Interval:
    """Where untimed words may be: in the gap, or in a word beside them that took their time."""
    start, end = own[0].start, own[-1].end
    is_squeezed = end - start < _LEAST * len(run) + 1e-6
    if before:
        touches = is_squeezed and start - before[-1].end < _LEAST
        start = before[-1].start if touches else max(before[-1].end, start - _MOST)
    if after:
        touches = is_squeezed and after[0].start - end < _LEAST
        end = after[0].end if touches else min(after[0].start, end + _MOST)
    return Interval(start, end)


def _has_times(entry: _Entry) -> bool:
    return entry.start is not None and entry.end is not None and entry.start != entry.end


def _fitted_in(run: list[_Entry], before: list[Label], after: list[Label]) -> list[Label]:
    """Share the gap between two timed words. If it is too short, a neighbour gives up some time."""
    least, most = _LEAST * len(run), _MOST * len(run)
    earliest = before[-1].end if before else 0.0
    latest = max(after[0].start, earliest) if after else limits.SECONDS
    start = run[0].start if run[0].start is not None else earliest if before else latest - most
    start = max(min(start, latest - least), earliest)
    end = run[-1].end if run[-1].end is not None else start + (most if after else most / 3)
    end = min(max(end, start + least), latest)
    if end - start < least - 1e-9 and after:
        end = max(min(start + least, (after[0].start + after[0].end) / 2), end)
        after[0] = after[0]._replace(start=end)
    step = (end - start) / len(run)
    return [
        checked_label(start + n * step, start + (n + 1) * step, one.text)
        for n, one in enumerate(run)
    ]
