"""The keys that lead to the example's main screens, for the snapshots and the README's pictures."""

SIZE = (124, 32)
SCENES = {
    "browsing": [*"/algorithms", "enter", *"jj"],
    "fixing": [*"ljjj"],
    "editing": [*"jjjjjjjjj", "enter", "enter", "space", *"and", "space", *"ne"],
    "merging": ["D", "enter", *"jjj", "right"],
}
