"""Plain text to words, phrases and sentences, and words to what a voice should say."""
