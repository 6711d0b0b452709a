"""The master equation, solved without sampling, for systems with few enough states."""
