"""Which tier of an alignment holds the words, the syllables, the phones and the tones."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stemml_lang.core.errors import Report, StemmlError, suggest
from stemml_lang.formats.praat_reader import Label, Tier
from stemml_lang.speech.alignment.alphabets import are_phones
from stemml_lang.speech.alignment.pauses import is_pause, names_a_pause

# For each role, the surest name comes first.
_USUAL_NAMES = {
    "words": r"words? wrd ort-mau mots? w[oö]rt(er)? palabras? tokensalign ort tokens? orth\w*",
    "syllables": r"syll?(able)?s? syllabes? silben? mas syllalign position pinyin",
    "phones": r"phones? phonemes? phn phons? mau phonalign segments? seg",
    "tones": r"tones?",
    "feet": r"foot feet",
}
_MOST_LISTED = 12


class _Known(NamedTuple):
    """A tier, and what its name says. In `Ann - words` and `words@Ann`, Ann is the `speaker`."""

    name: str
    labels: list[Label]
    speech: list[Label]
    role: str | None
    speaker: str
    rank: tuple[bool, int]  # the least is the surest


def choose_tiers(
    tiers: Sequence[Tier], wishes: Iterable[str], name: str, report: Report
) -> tuple[dict[str, list[Label]], bool]:
    """The labels by role, and whether the tier of words is called so.

    A wish is `ROLE=TIER`, or the tier of the words, or a speaker. Several speakers are merged.
    """
    known = [_know(tier) for tier in tiers]
    wished: dict[str, list[_Known]] = {}
    for wish in wishes:
        role, wanted = _read_wish(wish)
        tier = _find(known, wanted, role, name)
        if tier not in (own := wished.setdefault(role or tier.role or "words", [])):
            own.append(tier)
    usual = sorted((one for one in known if one.speech and one.role), key=lambda one: one.rank)
    # Words that all look like pauses may be real, as in a recording of the word `silence`.
    usual += [one for one in known if one.role == "words" and _has_only_pause_names(one)]
    leads = wished.get("words") or _usual_words(usual, wished)
    chosen = {"words": leads} if leads else {}
    for role in list(_USUAL_NAMES)[1:]:
        found = [_companion(role, lead, usual) for lead in leads] or [_companion(role, None, usual)]
        if own := list({id(one): one for one in found if one}.values()):
            chosen[role] = own
    chosen |= wished
    if not chosen.keys() & {"words", "syllables", "phones"}:
        only = _only_tier(known, name)
        chosen["phones" if are_phones(only.speech) else "words"] = [only]
    elif leads and not wished:
        _warn_of_other_speakers(leads[0], usual, name, report)
    labels = {role: [one for tier in own for one in tier.labels] for role, own in chosen.items()}
    return labels, all(tier.role == "words" for tier in leads) and bool(leads)


def _know(tier: Tier) -> _Known:
    labels = sorted(tier.labels, key=lambda label: label[:2])
    speech = [label for label in labels if not is_pause(label.text)]
    return _Known(tier.name, labels, speech, *_read_name(tier.name))


def _read_name(name: str) -> tuple[str | None, str, tuple[bool, int]]:
    whole = name.lower()
    parts = re.findall(r"[^\W_]+", whole)
    # WebMAUS adds `-MAU` to each tier that it times by the word, such as the canonical `KAN`.
    candidates = [whole] if re.fullmatch(r"\w{3}-mau", whole) else [whole, *reversed(parts)]
    for part in candidates:
        for role, patterns in _USUAL_NAMES.items():
            for index, pattern in enumerate(patterns.split()):
                if re.fullmatch(pattern, part):
                    rest = [] if part == whole else [one for one in parts if one != part]
                    return role, " ".join(rest), (part != whole, index)
    return None, "", (True, 0)


def _has_only_pause_names(tier: _Known) -> bool:
    return not tier.speech and any(names_a_pause(label.text) for label in tier.labels)


def _usual_words(usual: Sequence[_Known], wished: dict[str, list[_Known]]) -> list[_Known]:
    """The surest tier of words, by the speaker of any other tier that was asked for."""
    speakers = {tier.speaker for tiers in wished.values() for tier in tiers}
    words = [tier for tier in usual if tier.role == "words"]
    return ([tier for tier in words if tier.speaker in speakers] or words)[:1]


def _companion(role: str, words: _Known | None, usual: Sequence[_Known]) -> _Known | None:
    """The tier in this role that goes with the words, and is not another speaker's."""
    tiers = [tier for tier in usual if tier.role == role and _is_what_it_says(tier)]
    if words is None:
        return next(iter(tiers), None)
    others = {tier.speaker for tier in usual if tier.role == "words"} - {words.speaker, ""}
    own = [tier for tier in tiers if tier.speaker == words.speaker]
    return next(
        (one for one in own or tiers if one is not words and one.speaker not in others), None
    )


def _is_what_it_says(tier: _Known) -> bool:
    """`segments` are phones to a phonetician, and sentences to a recogniser."""
    spaced = sum(" " in label.text for label in tier.speech)
    return tier.role != "phones" or 2 * spaced <= len(tier.speech)


def _only_tier(known: Sequence[_Known], name: str) -> _Known:
    candidates = [tier for tier in known if tier.speech]
    candidates = candidates or [one for one in known if any(label.text for label in one.labels)][:1]
    if len(candidates) != 1:
        pick = f"pick one of {_listed(candidates)} with `--tier NAME`"
        hint = pick if candidates else "it has no labelled intervals"
        raise StemmlError(f"cannot tell which tier of {name} holds the words", hint=hint)
    return candidates[0]


def _warn_of_other_speakers(
    words: _Known, usual: Sequence[_Known], name: str, report: Report
) -> None:
    starts = [label.start for label in words.speech]

    def is_unheard(label: Label) -> bool:
        before = bisect_right(starts, label.end - 1e-3) - 1
        return before < 0 or words.speech[before].end <= label.start

    others = [
        tier
        for tier in usual
        if tier.role == "words"
        and (any(map(is_unheard, tier.speech)) or words.speaker not in ("", tier.speaker))
    ]
    if others := [tier for tier in others if tier.speech and tier is not words]:
        report.warn(
            f"only the tier `{words.name}` of {name} is read, and not {_listed(others)}",
            hint="pick a speaker with `--tier NAME`, or give `--tier` for each to have them all",
        )


def _listed(tiers: Sequence[_Known]) -> str:
    more = ", …" if len(tiers) > _MOST_LISTED else ""
    return ", ".join(f"`{tier.name}`" for tier in tiers[:_MOST_LISTED]) + more


def _read_wish(wish: str) -> tuple[str | None, str]:
    role, equals, name = (part.strip() for part in wish.partition("="))
    if not equals:
        return "words" if role.isdecimal() else None, role
    if (known := _read_name(role)[0]) is None:
        raise StemmlError(f"`{role}` is not a kind of tier", hint=suggest(role, _USUAL_NAMES))
    return known, name


def _find(tiers: Sequence[_Known], wanted: str, role: str | None, name: str) -> _Known:
    named = [tier for tier in tiers if tier.name == wanted]
    named = named or [tier for tier in tiers if tier.name.casefold() == wanted.casefold()]
    if not named and wanted.isdecimal() and len(wanted) < 10:
        named = list(tiers[int(wanted) - 1 : int(wanted)])
    if not named and (speaker := " ".join(re.findall(r"[^\W_]+", wanted.lower()))):
        named = [one for one in tiers if (one.speaker, one.role) == (speaker, role or "words")]
    if not named:
        hint = suggest(wanted, (tier.name for tier in tiers))
        raise StemmlError(f"{name} has no interval tier `{wanted}`", hint=hint)
    return next((tier for tier in named if tier.speech), named[0])
