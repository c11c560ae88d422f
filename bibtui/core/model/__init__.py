"""What files say: blocks, macros, keys and inheritance, kept in step with changes."""
