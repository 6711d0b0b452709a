"""From a config to tables: plan, run shards, merge and verify, and what the Snakefile asks."""
