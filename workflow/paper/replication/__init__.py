"""A replication of Jörg, Phys. Rev. E 96, 032201 (2017), from the tables of the studies in config.yaml."""
