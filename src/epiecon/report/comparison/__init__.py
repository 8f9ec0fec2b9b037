"""What every page that sets policies against each other shares."""
