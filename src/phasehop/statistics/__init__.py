"""Arrays to estimates and their errors. Nothing here knows an oscillator."""
