"""From a config to tables: plan, shards, merge and provenance."""
