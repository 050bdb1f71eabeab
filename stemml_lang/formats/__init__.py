"""Files of other programs: tables, Praat files and plots."""
