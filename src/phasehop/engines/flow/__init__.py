"""Continuous phases: the Kuramoto equations (m → ∞), and the linear noise approximation around them."""
