"""Bytes in and out: archives, encodings, the choice of a format, and atomic writes."""
