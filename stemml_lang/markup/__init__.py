"""Read, validate, expand, place and write Stem-ML."""
