"""From deaths to infections and R, and from there to a scenario."""
