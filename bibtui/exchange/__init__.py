"""Import, export and metadata look-up."""
