"""Files of timings and of pitch that are just past a limit, or that claim to be far past it."""

from stemml_lang.core import limits
from stemml_lang.formats.contour_reader import read_contour
from stemml_lang.formats.note_table import read_notes
from stemml_lang.speech.alignment.reader import read_alignment

WORDS, TAGS = limits.WORDS + 1, limits.EXPANDED_TAGS + 1
EST = "EST_File Track\nDataType ascii\nNumFrames 333333333333\nNumChannels 1\nEST_Header_End\n"

# Each is its reader, its head, an item, and how many of those follow.
OVERSIZED = {
    "labels": (read_alignment, "", "0.1\t0.2\ta\n", WORDS),
    "one label": (read_alignment, "0.1\t0.2\t", "a ", WORDS),
    "CTM": (read_alignment, "", "u 1 0.1 0.2 a\n", WORDS),
    "subtitles": (read_alignment, "", "00:01.000 --> 00:02.000\na\n\n", WORDS),
    "JSON": (read_alignment, "[", '{"word":"a"},', 2 * WORDS),
    "wide ELAN": (read_alignment, "<ANNOTATION_DOCUMENT>", "<a/>", 2 * TAGS),
    "deep ELAN": (read_alignment, "<ANNOTATION_DOCUMENT>", "<a>", limits.NESTING + 1),
    "pitch table": (read_contour, "", "0 1\n", limits.FRAMES + 1000),
    "Praat Pitch": (read_contour, '"ooTextFile"\n"Pitch 1"\n0 1 1e12 0.1 0.1 600 1', "", 0),
    "EST": (read_contour, EST, "", 0),
    "notes": (read_notes, "", "0 1 A4\n", limits.WORDS + 1000),
}
