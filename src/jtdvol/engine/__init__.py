"""The cache, shards, jobs and provenance of a run. It knows no finance."""
