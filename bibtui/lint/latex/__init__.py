"""What LaTeX makes of a value, known without running it."""
