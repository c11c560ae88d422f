"""Open files as one whole: history, saving, search, duplicates, keys and citations."""
