"""How far from their own sentence some tags can act, as their rows in the table declare."""

from collections.abc import Iterable, Mapping

from stemml_lang.core.reach import OWN_SENTENCE, Reach
from stemml_lang.markup.vocabulary.attributes import parse_value, vocabulary


def reach_of_tags(tags: Iterable[tuple[str, Mapping[str, str]]]) -> Reach:
    """Each is a name and its attributes. Those of different names add up."""
    farthest: dict[str, Reach] = {}
    written = {(tag, *pair) for tag, given in tags for pair in [("", ""), *given.items()]}
    for tag, name, text in written:
        row = vocabulary()[tag].attributes.get(name) or vocabulary()[tag]
        reach = row.reach(parse_value(tag, name, text)) if callable(row.reach) else row.reach
        farthest[name] = farthest.get(name, OWN_SENTENCE) | reach
    return sum(farthest.values(), OWN_SENTENCE)
