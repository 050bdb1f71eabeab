"""XML text to a tree, and back."""
