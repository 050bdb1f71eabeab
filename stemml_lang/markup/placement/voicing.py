"""Keep a shape that replaces where it can be heard, as a speaker does on a word such as "cats"."""

from collections.abc import Sequence

from stemml_lang.core.timeline import Interval, Syllable
from stemml_lang.markup.placement.anchors import ROUNDING
from stemml_lang.markup.placement.timed_tags import Template
from stemml_lang.text.ipa import is_vowel, label_as_ipa

_SONORANTS = tuple("mɱnɳɲŋɴlɫɭʎrɹɻjwɥʋɰ")
_FADING = 0.02  # seconds at each end of voicing, in which pitch is too faint to follow
_SHORTEST = 0.03  # seconds


def voiced_part(syllables: Sequence[Syllable]) -> Interval:
    """From the first vowel, nasal, liquid or glide to the last. Other consonants may lose voice."""
    voiced = [
        phone
        for syllable in syllables
        for phone in syllable.phones
        if is_vowel(ipa := label_as_ipa(phone.label)) or ipa.startswith(_SONORANTS)
    ]
    parts: Sequence[Interval] = voiced or syllables
    fading = min(_FADING, (parts[-1].end - parts[0].start) / 6)
    return Interval(parts[0].start + fading, parts[-1].end - fading)


def drawn_into_voicing(template: Template, syllables: Sequence[Syllable]) -> Template:
    """Its span stays, since its first and last values are held out to where they were."""
    first, last, voiced = template.times[0], template.times[-1], voiced_part(syllables)
    start = max(first, voiced.start) if first >= syllables[0].start - ROUNDING else first
    end = min(last, voiced.end) if last <= syllables[-1].end + ROUNDING else last
    if end - start < _SHORTEST:
        return template
    factor = (end - start) / (last - first)
    return template._replace(
        times=[start + (time - first) * factor for time in template.times],
        held=(start - first, last - end),
        written=template.written._replace(scope=template.written.scope * factor),
    )
