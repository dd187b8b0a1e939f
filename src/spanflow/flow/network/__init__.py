"""The labelled Network: a builder, its expansion into a plain problem, and its result."""
