"""Bounds far above real use, so that a damaged file gets a quick answer."""

MAX_FILE_BYTES = 500_000_000
MAX_BRACE_DEPTH = 1000
# Characters that macros may bring into one value, and into all @string definitions together.
MAX_EXPANSION = 1_000_000
MAX_TOTAL_EXPANSION = 50_000_000
