"""From YAML to checked studies, and from those to the record of each run."""
