"""Results to papers: plots, named numbers, LaTeX and the manuscript."""
