"""How fast phasehop is, against its targets and its peers. Run `python -m benchmarks --help`."""
