"""What a value must look like even where nothing reads it, as in a library's macro.

Its range is checked when it is used. Text, such as a name or a list of points, has no form.
"""

import re

from stemml_lang.core.units import NUMBER

_DIGITS = r"[+-]?[0-9.][0-9.eE+-]*\s*"
_CLOCK = rf"{_DIGITS}m?s"
_TIME = rf"{_CLOCK}|{_DIGITS}[pyw]"
_LEVEL = rf"{NUMBER}|{_DIGITS}(Hz|dB|%)|[A-Ga-g](##|bb|[#♯b♭n♮])?-?[0-9]"
_BY_FORM = {
    NUMBER: (
        *("add", "adroop", "pdroop", "jitter", "seed", "tempo", "transpose", "depth"),
        *("strength", "type", "atype", "wscale", "downstep", "slope rate"),
    ),
    _LEVEL: ("speed", "base", "range", "min", "max", "tuning", "value", "by", "step to", "rate"),
    _CLOCK: ("duration", "time", "to", "stretch at"),
    _TIME: ("at",),
    rf"{_TIME}|.+[pyw]\s.+": ("move",),
    rf"{NUMBER}|{_CLOCK}": ("smooth", "jittercut", "delay"),
    "[+-]?[0-9]+": ("syllable",),
    "(?!)": ("anchor", "channel", "scale", "overlap", "kind"),  # only their words
}
# By attribute, or by tag and attribute. A macro's argument or a fit may fill any of them in later.
_FORMS = {name: rf"(?s){form}|\?.*|.*\{{.+\}}.*" for form, own in _BY_FORM.items() for name in own}
_FORMS |= dict.fromkeys(("version", "engine"), "(?!)")


def may_wait(tag: str, attribute: str, text: str) -> bool:
    """Whether a value need not be parsed until it is used."""
    form = _FORMS.get(f"{tag} {attribute}") or _FORMS.get(attribute)
    return form is None or bool(re.fullmatch(form, text.strip()))
