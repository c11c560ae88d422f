"""Every action, declared once. The keys, footer, help, palette and the docs' key table come from here."""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple

# Where an action's keys work, and the heading under which it is listed.
CONTEXTS = {
    "anywhere": "Anywhere outside a text box",
    "lists": "Lists",
    "table": "Table",
    "entry": "Table and fields",
    "fields": "Fields",
    "search": "Search box",
    "problems": "Problems",
    "sidebar": "Sidebar",
}
# The contexts in force in each pane; the first that has a key wins.
PANE_CONTEXTS = {
    "table": ("table", "entry", "lists", "anywhere"),
    "fields": ("fields", "entry", "lists", "anywhere"),
    "problems": ("problems", "lists", "anywhere"),
    "sidebar": ("sidebar", "lists", "anywhere"),
    "search": ("search", "lists", "anywhere"),
}


class Action(NamedTuple):
    """`id` is the stable name that the `[keys]` setting uses; `hint` is its word in the footer."""

    id: str
    context: str
    keys: tuple[str, ...]
    title: str
    handler: str
    hint: str

    def load(self) -> Callable[..., Any]:
        """The function in `flows` that carries it out."""
        module, name = self.handler.split(".")
        function: Callable[..., Any] = getattr(importlib.import_module(f"bibtui.ui.flows.{module}"), name)
        return function


def _in(context: str, *rows: tuple[str, str, str, str, str]) -> list[Action]:
    return [Action(name, context, tuple(keys.split()), *rest) for name, keys, *rest in rows]


# fmt: off
ACTIONS = [
    *_in("anywhere",
        ("search", "/", "Search", "moving.search", "search"),
        ("problems", "l", "Show or hide the problems", "moving.toggle_problems", "problems"),
        ("undo", "u", "Undo", "history.undo", "undo"),
        ("redo", "ctrl+r", "Redo", "history.redo", ""),
        ("save", "ctrl+s", "Save", "files.save", "save"),
        ("palette", "ctrl+p", "Command palette", "helping.palette", "commands"),
        ("help", "? f1", "Help", "helping.show_help", "help"),
        ("quit", "q ctrl+q ctrl+c", "Quit", "files.quit_app", "quit"),
        ("back", "escape", "Go back, or clear the search, filters and marks", "moving.back", ""),
        ("next-pane", "tab", "Next pane", "moving.next_pane", ""),
        ("previous-pane", "shift+tab", "Previous pane", "moving.previous_pane", ""),
        ("sidebar", "b", "Show or hide the sidebar of keywords, groups, types and years",
            "moving.toggle_sidebar", ""),
        ("source", "v", "Switch between an entry's fields and its source", "appearance.toggle_source", ""),
        ("layout", "z", "Change the layout", "appearance.next_layout", ""),
        ("diff", "=", "Show the unsaved changes", "files.show_diff", ""),
        ("duplicates", "D", "Find and merge duplicates", "duplicates.find", ""),
        ("verify", "V", "Verify that the works are real, right and not retracted; or stop that",
            "verifying.verify", ""),
        ("manuscript", "m", "Manuscript: cited, unused and missing keys", "manuscript.overview", ""),
        ("macros", "@", "View and edit @string macros and the preamble", "macros.browse", ""),
        ("export", "x", "Export the marked, shown or cited entries", "exporting.export_entries", ""),
        ("replace", "", "Find and replace", "replacing.replace", ""),
        ("rename-field", "", "Rename a field, in this entry or in many", "replacing.rename_field", ""),
        ("authors", "", "Authors: browse, rename and unify", "lists.authors", ""),
        ("venues", "", "Venues: browse, rename, unify, or make a macro", "lists.venues", ""),
        ("keywords", "", "Keywords: browse, rename and unify", "lists.keywords", ""),
        ("abbreviate", "", "Abbreviate journal names", "lists.abbreviate", ""),
        ("expand", "", "Expand abbreviated journal names", "lists.expand", ""),
        ("format", "", "Format the file: indent, alignment, commas, blank lines", "files.format_files", ""),
        ("resolve-conflicts", "", "Resolve git's conflicts, side by side", "git_conflicts.resolve", ""),
        ("undo-outside", "", "Take back the last change that came from disk", "history.undo_outside", ""),
        ("open-file", "", "Open another file", "several_files.open_another", ""),
        ("save-as", "", "Save as…", "files.save_as", ""),
        ("convert", "", "Convert the file to UTF-8", "files.convert_to_utf8", ""),
        ("dialect", "", "Switch the dialect between bibtex and biblatex", "files.switch_dialect", ""),
        ("convert-entries", "", "Convert entries to bibtex or biblatex", "converting.convert", ""),
        ("theme", "", "Change the theme", "appearance.choose_theme", ""),
        ("rules", "", "Explain the lint rules", "problems.explain_rules", ""),
    ),
    *_in("lists",
        ("down", "down j", "Down", "moving.down", ""),
        ("up", "up k", "Up", "moving.up", ""),
        ("page-down", "pagedown", "Page down", "moving.page_down", ""),
        ("page-up", "pageup", "Page up", "moving.page_up", ""),
        ("half-page-down", "ctrl+d", "Half a page down", "moving.half_page_down", ""),
        ("half-page-up", "ctrl+u", "Half a page up", "moving.half_page_up", ""),
        ("first", "g home", "First", "moving.first", ""),
        ("last", "G end", "Last", "moving.last", ""),
        ("take-offer", "ctrl+t", "Try the search offered when nothing matches", "searching.take_offer", ""),
    ),
    *_in("table",
        ("fields", "enter", "Go to the entry's fields", "moving.to_fields", "fields"),
        ("add-entry", "a", "Add or import: identifier, title, BibTeX, file, PDF, form", "adding.add", "add"),
        ("new-entry", "", "New entry: fill in a form", "entries.add_from_template", ""),
        ("delete-entry", "d", "Delete the entry, or the marked ones", "entries.delete", "delete"),
        ("sort", "s", "Sort by a column", "appearance.choose_sort", "sort"),
        ("reverse", "S", "Reverse the sort", "appearance.reverse_sort", ""),
        ("mark", "space", "Mark or unmark the entry", "marking.toggle", "mark"),
        ("mark-all", "*", "Mark or unmark all entries shown", "marking.toggle_all", ""),
        ("move-to-file", "", "Move the entry, or the marked ones, to another file", "several_files.move", ""),
        ("copy-to-file", "", "Copy the entry, or the marked ones, to another file", "several_files.copy", ""),
        ("set-field", "f", "Set a field in the marked entries", "marking.set_field", ""),
        ("remove-field", "F", "Remove a field from the marked entries", "marking.remove_field", ""),
        ("add-keyword", "+", "Add a keyword to the marked entries", "marking.add_keyword", ""),
        ("add-group", "", "Add the marked entries to a group", "marking.add_group", ""),
    ),
    *_in("fields",
        ("edit-field", "enter", "Edit the field in place", "fields.edit", "edit"),
        ("add-field", "a", "Add a field", "fields.add", "add field"),
        ("delete-field", "d", "Delete the field", "fields.delete", "delete field"),
    ),
    *_in("entry",
        ("edit-source", "e", "Edit the source", "source.edit_inline", "source"),
        ("edit-outside", "E", "Edit the source in $VISUAL or $EDITOR", "source.edit_outside", ""),
        ("rename", "r", "Rename the key", "keys.rename", ""),
        ("generate-key", "K", "Generate the key from the pattern", "keys.generate", ""),
        ("change-type", "t", "Change the entry type", "entries.change_type", ""),
        ("read-status", "R", "Mark as read, skimmed or unread", "marking.cycle_read_status", ""),
        ("look-up", "L", "Look up: fill missing fields, or upgrade a preprint", "adding.look_up", ""),
        ("show-record", "", "Show the verified entry beside its record", "verifying.show_record", ""),
        ("copy-key", "y", "Copy the key", "copying.copy_key", ""),
        ("copy-entry", "Y", "Copy the entry", "copying.copy_entry", ""),
        ("copy-cite", "c", "Copy \\cite{…}", "copying.copy_cite", "cite"),
        ("copy-reference", "C", "Copy a formatted reference", "copying.copy_reference", ""),
        ("open", "o", "Open the PDF, DOI or URL", "attachments.open_entry", "open"),
        ("attach", "A", "Attach a file", "attachments.attach", ""),
        ("parent", "p", "Go to the crossref parent", "entries.to_parent", ""),
        ("jump-back", "[", "Back to where you jumped from", "moving.jump_back", ""),
        ("jump-forward", "]", "Forward again", "moving.jump_forward", ""),
    ),
    *_in("search",
        ("keep-search", "enter", "Keep the filter and return to the table", "moving.to_table", "keep filter"),
        ("earlier-search", "shift+up", "Recall an earlier search", "searching.earlier", "earlier"),
        ("later-search", "shift+down", "Recall a later search", "searching.later", ""),
    ),
    *_in("problems",
        ("fix", "f", "Fix the problem and move to the next", "problems.fix", "fix"),
        ("fix-rule", "F", "Fix all problems of this rule", "problems.fix_rule", "fix all like this"),
        ("ignore", "i", "Ignore this problem for good", "problems.ignore", "ignore"),
        ("go-to-problem", "enter", "Go to the problem's field", "problems.go_to", "go to field"),
        ("fix-safe", "S", "Apply all safe fixes", "problems.fix_safe", "safe fixes"),
        ("problem-scope", "w", "Scope: cited entries, all, or this one", "problems.switch_scope", "scope"),
        ("severity", "s", "Filter the problems by severity", "problems.next_severity", "severity"),
        ("next-rule", "]", "Next rule", "problems.next_rule", ""),
        ("previous-rule", "[", "Previous rule", "problems.previous_rule", ""),
        ("explain", "e", "Explain the problem in full", "problems.explain", "explain"),
        ("switch-off", "I", "Switch this rule off for the project", "problems.switch_off", ""),
    ),
    *_in("sidebar",
        ("filter", "enter space", "Switch the filter on or off", "moving.toggle_facet", "filter"),
    ),
]
# fmt: on
BY_ID = {action.id: action for action in ACTIONS}


# Settings may be older than these actions, so these give up a key that the user has bound to another.
GIVING_WAY = frozenset(
    {
        "half-page-down",
        "half-page-up",
        "jump-back",
        "jump-forward",
        "earlier-search",
        "later-search",
        "take-offer",
        "verify",
    }
)
MARKED_HINTS = {
    "set-field": "set field",
    "add-keyword": "keyword",
    "delete-entry": "delete",
    "export": "export",
    "copy-cite": "cite",
    "back": "unmark",
    "mark": "mark",
    "remove-field": "remove field",
    "generate-key": "new keys",
    "help": "help",
}
"""The table's footer while entries are marked."""
