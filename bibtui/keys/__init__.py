"""Making citation keys: JabRef's patterns, and a file's own habit."""
