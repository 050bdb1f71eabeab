"""Lyrics and notes, and how syllables are fitted to them."""
