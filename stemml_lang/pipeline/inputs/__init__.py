"""Whatever a caller gives, as a document: files, plain text, SSML, ToBI, contours and models."""
