"""Track pitch; impose pitch, duration and gain; read and write sound files."""
