"""The shared types, units, limits and errors. Imports nothing else of ours."""
