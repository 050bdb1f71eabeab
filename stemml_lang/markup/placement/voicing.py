"""Keep a shape that replaces where it can be heard, as a speaker does on a word such as "cats"."""

from collections.abc import Sequence

from stemml_lang.core.timeline import Interval, Syllable
from stemml_lang.markup.placement.anchors import ROUNDING
from stemml_lang.markup.placement.timed_tags import Template
from stemml_lang.text.ipa import is_vowel, label_as_ipa

_SONORANTS = tuple("mɱnɳɲŋɴlɫɭʎrɹɻjwɥʋɰ")
_SETTING_IN, _FADING = 1 / 6, 1 / 3  # of the first and the last phone, where pitch may be faint
_SHORTEST = 0.03  # seconds
_AT_EASE = 0.3  # seconds; a shape with less time takes more effort, or would be smoothed away
_STRONGEST = 1000.0


def voiced_part(syllables: Sequence[Syllable]) -> Interval:
    """From the first vowel, nasal, liquid or glide to the last. Other consonants may lose voice."""
    voiced = [
        phone
        for syllable in syllables
        for phone in syllable.phones
        if is_vowel(ipa := label_as_ipa(phone.label)) or ipa.startswith(_SONORANTS)
    ]
    parts: Sequence[Interval] = voiced or syllables
    first, last = parts[0], parts[-1]
    return Interval(
        first.start + _SETTING_IN * (first.end - first.start),
        last.end - _FADING * (last.end - last.start),
    )


def drawn_into_voicing(template: Template, syllables: Sequence[Syllable]) -> Template:
    """Its span stays, since its first and last values are held out to where they were."""
    first, last, voiced = template.times[0], template.times[-1], voiced_part(syllables)
    start = max(first, voiced.start) if first >= syllables[0].start - ROUNDING else first
    end = min(last, voiced.end) if last <= syllables[-1].end + ROUNDING else last
    if end <= start:
        return template
    start = max(min(start, end - 2 * _SHORTEST), first)  # A short vowel borrows from its onset.
    end = min(max(end, start + _SHORTEST), last)
    factor, hurry = (end - start) / (last - first), max(_AT_EASE / (end - start), 1)
    return template._replace(
        times=[start + (time - first) * factor for time in template.times],
        strength=min(template.strength * hurry**1.5, _STRONGEST),
        held=(start - first, last - end),
        written=template.written._replace(scope=template.written.scope * factor),
    )
