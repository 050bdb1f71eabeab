"""The tags and attributes that there are, and what their values mean."""
