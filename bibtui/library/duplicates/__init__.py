"""Finding entries that describe the same work, and merging them."""

from bibtui.library.duplicates.finder import DuplicateGroup, find_duplicates
from bibtui.library.duplicates.index import DuplicateIndex, WorkIndex
from bibtui.library.duplicates.merging import MergeRow, compare, distinct_change, merge_change

__all__ = [
    "DuplicateGroup",
    "DuplicateIndex",
    "MergeRow",
    "WorkIndex",
    "compare",
    "distinct_change",
    "find_duplicates",
    "merge_change",
]
