"""SSML 1.1 to Stem-ML."""
