"""The rule language: parse and check a style, and place its tags in a text."""
