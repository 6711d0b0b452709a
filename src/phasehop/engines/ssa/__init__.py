"""Exact sampling of the jump process. engine.py picks one of three kernels."""
