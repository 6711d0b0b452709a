"""The formats on disk. docs/formats.md describes them."""
