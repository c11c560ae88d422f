"""Making the edits for a change, in the style of the file. Nothing here applies them."""
