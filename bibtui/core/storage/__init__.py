"""Files on disk: reading, writing, and keeping in step with other programs."""
