"""Make the labels of a tier follow one another, and say what that took."""

from collections.abc import Iterable

from stemml_lang.core.errors import Report
from stemml_lang.formats.praat_reader import Label

_ROUNDING = 0.0101  # seconds by which labels overlap when their times were rounded apart
_MOST_NAMED = 20


def in_sequence(labels: Iterable[Label], name: str, report: Report) -> list[Label]:
    kept: list[Label] = []
    faults: list[tuple[Label, str]] = []
    for label in sorted(labels, key=lambda one: one[:2]):
        if label.end <= max(label.start, 0):
            reason = "takes no time" if label.end == label.start else "is before the sound starts"
            faults.append((label, f"{reason}, and is left out"))
            continue
        if kept and (before := kept[-1]).end > label.start:
            # Of two that start together the shorter comes first, and keeps its time.
            cut = label.start if label.start > max(before.start, 0) else before.end
            if cut >= label.end:
                faults.append((label, f"has the time of `{before.text[:40]}`, and is left out"))
                continue
            if before.end - label.start > _ROUNDING:
                overlap = f"overlaps `{label.text[:40]}` at {label.start:g} s"
                faults.append((before, f"{overlap}, so they now meet at {cut:g} s"))
            kept[-1], label = before._replace(end=cut), label._replace(start=cut)
        kept.append(label)
    for label, fault in faults[:_MOST_NAMED]:
        where = "" if label.location else f" in {name}"
        report.warn(f"`{label.text[:40]}` at {label.start:g} s{where} {fault}", label.location)
    if more := faults[_MOST_NAMED:]:
        report.warn(f"{len(more)} more labels of {name} overlap or take no time")
    return kept
