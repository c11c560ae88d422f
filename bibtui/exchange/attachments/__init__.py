"""The files and links that belong to an entry."""

from bibtui.exchange.attachments.files import (
    Target,
    attach_change,
    missing_files,
    open_target,
    targets,
    with_attachment,
    written_text,
)

__all__ = [
    "Target",
    "attach_change",
    "missing_files",
    "open_target",
    "targets",
    "with_attachment",
    "written_text",
]
