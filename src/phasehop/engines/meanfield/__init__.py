"""Infinitely many all-to-all oscillators: a nonlinear master equation for each class of frequency."""
