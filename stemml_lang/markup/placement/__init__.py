"""Every tag, put on a timeline."""
