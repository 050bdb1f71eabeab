"""Where sound and its timeline come from: a voice that speaks the text, or a recording."""
