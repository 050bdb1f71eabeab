"""The voices, and the registry that finds them by name."""
