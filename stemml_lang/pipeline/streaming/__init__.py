"""Long or unfinished text, cut so that it can be performed a section at a time."""
