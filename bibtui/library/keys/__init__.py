"""Making citation keys."""
