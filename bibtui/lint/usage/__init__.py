"""How a library writes its words, authors and venues. These modules count values, and know no rules."""
