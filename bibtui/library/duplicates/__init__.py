"""Finding entries that describe the same work, and merging them."""

from bibtui.library.duplicates.bulk_merging import propose_merges
from bibtui.library.duplicates.field_changes import Conflict, FieldChanges, changes_to, field_changes
from bibtui.library.duplicates.finder import DuplicateGroup, find_duplicates
from bibtui.library.duplicates.index import DuplicateIndex
from bibtui.library.duplicates.merging import MergeRow, compare, distinct_change, merge_change

__all__ = [
    "Conflict",
    "DuplicateGroup",
    "DuplicateIndex",
    "FieldChanges",
    "MergeRow",
    "changes_to",
    "compare",
    "distinct_change",
    "field_changes",
    "find_duplicates",
    "merge_change",
    "propose_merges",
]
