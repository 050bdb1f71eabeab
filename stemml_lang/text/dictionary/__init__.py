"""How English words are said, from the dictionaries of misaki and Carnegie Mellon University."""
