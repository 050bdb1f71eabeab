"""When each word, syllable and phone of a recording is said: from a file, or found by listening."""
