"""Other models of intonation, and conversion between speakers."""
