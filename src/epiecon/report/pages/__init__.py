"""One page for each kind of result, in the file named after its command."""
