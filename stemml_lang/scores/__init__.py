"""MusicXML and MIDI to Stem-ML, through music21."""
