"""ELAN's annotation documents."""

import re
from collections.abc import Iterator

from stemml_lang.core import limits
from stemml_lang.core.errors import Location, SourceText, StemmlError
from stemml_lang.core.lxml_trees import Element, parse_xml
from stemml_lang.core.scanning import tag_ends
from stemml_lang.formats.praat_reader import Label, Tier
from stemml_lang.formats.timings.labels import TIME, check_count, checked_label, number

_Slots = tuple[str, str]


def read_tiers(source: SourceText) -> list[Tier]:
    """Annotations that ELAN only spreads evenly over their parent make one label together."""
    root = _parse(source)
    origin = _origin(root, source.name)
    times = {
        slot.get("TIME_SLOT_ID", ""): _seconds(slot, "TIME_VALUE") + origin
        for slot in root.iterfind("TIME_ORDER/TIME_SLOT[@TIME_VALUE]")
    }
    by_id = {one.get("ANNOTATION_ID"): one for one in root.iterfind("TIER/ANNOTATION/*")}
    tiers = []
    for tier in root.iterfind("TIER"):
        texts: dict[_Slots, list[str]] = {}
        for annotation in _in_order(tier):
            text = annotation.findtext("ANNOTATION_VALUE", "")
            texts.setdefault(_slots(annotation, by_id), []).append(text)
        name = tier.get("TIER_ID", "")
        tiers.append(Tier(name, list(_labels(texts, times, name))))
    return tiers


def _parse(source: SourceText) -> Element:
    check_count(source.text.count("<"), "tags", source, 2 * limits.EXPANDED_TAGS)
    if (start := source.text.find("<!DOCTYPE")) >= 0:
        message = "a DOCTYPE is not allowed: DTDs and entities are never read"
        raise StemmlError(message, Location(source, start, len("<!DOCTYPE")))
    depth = 0
    for start, end in tag_ends(source.text).items():
        if source.text.startswith("</", start):
            depth -= 1
        elif source.text[start + 1 : start + 2] not in "!?" and source.text[end - 2] != "/":
            depth += 1
        if depth > limits.NESTING:
            message = f"tags are nested more than {limits.NESTING} deep"
            raise StemmlError(message, Location(source, start))
    return parse_xml(source, "this ELAN file", "save it again in ELAN")


def _origin(root: Element, name: str) -> float:
    """The time in the recording at which the annotations start."""
    for header in root.iterfind("HEADER[@TIME_UNITS]"):
        if (unit := header.get("TIME_UNITS")) != "milliseconds":
            raise StemmlError(f"{name} counts time in `{unit}`", hint="save it again in ELAN")
    media = root.findall("HEADER/MEDIA_DESCRIPTOR")
    sounds = [one for one in media if one.get("MIME_TYPE", "").startswith("audio")] or media
    return _seconds(sounds[0], "TIME_ORIGIN") if sounds else 0.0


def _seconds(element: Element, attribute: str) -> float:
    if not re.fullmatch(TIME, value := element.get(attribute, "0").strip()):
        raise StemmlError(f"the {attribute} `{value[:40]}` is not a number of milliseconds")
    return number(value) / 1000


def _in_order(tier: Element) -> Iterator[Element]:
    """Each part of a symbolic subdivision names the part before it."""
    annotations = tier.findall("ANNOTATION/*")
    following = {one.get("PREVIOUS_ANNOTATION", ""): one for one in annotations}
    count = 0
    for first in (one for one in annotations if "PREVIOUS_ANNOTATION" not in one.attrib):
        part: Element | None = first
        while part is not None:
            yield part
            count += 1
            part = following.pop(part.get("ANNOTATION_ID") or "?", None)
    if count != len(annotations):
        raise StemmlError(f"the annotations of the tier `{tier.get('TIER_ID')}` have no order")


def _slots(annotation: Element, by_id: dict[str | None, Element]) -> _Slots:
    """Its own, or those of the annotation that it refers to."""
    timed: Element | None = annotation
    for _ in range(limits.NESTING):
        if timed is None:
            break
        if timed.tag != "REF_ANNOTATION":
            return timed.get("TIME_SLOT_REF1", ""), timed.get("TIME_SLOT_REF2", "")
        timed = by_id.get(timed.get("ANNOTATION_REF"))
    name = annotation.get("ANNOTATION_ID")
    raise StemmlError(f"the annotation `{name}` refers to none that has a time")


def _labels(texts: dict[_Slots, list[str]], times: dict[str, float], tier: str) -> Iterator[Label]:
    untimed = {slots[0]: slots for slots in texts if slots[0] not in times}
    for first, last in (slots for slots in texts if slots[0] in times):
        parts = list(texts[first, last])
        while last in untimed:
            parts += texts[slots := untimed.pop(last)]
            last = slots[1]
        if last not in times:
            raise _no_time(parts, tier)
        yield checked_label(times[first], times[last], " ".join(parts))
    for slots in untimed.values():
        raise _no_time(texts[slots], tier)


def _no_time(parts: list[str], tier: str) -> StemmlError:
    message = f"`{' '.join(parts)[:40]}` on the tier `{tier}` has no time"
    return StemmlError(message, hint="align it in ELAN")
