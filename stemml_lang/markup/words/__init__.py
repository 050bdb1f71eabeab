"""A document's words, how they are said, and which of them each tag wraps."""
