"""Finding, filtering and sorting entries."""
