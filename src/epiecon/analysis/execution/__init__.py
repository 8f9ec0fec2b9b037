"""Running models: one evaluation, batches of them, and the threads or cluster that do the work."""
