"""Whether two titles, names, venues, page ranges or whole records are the same, however they are written."""
