"""The local web page: a scenario's controls beside its answer."""
