"""Readers for users' files. Nothing is imported here, so that `text` loads without numpy."""
