"""Errors whose message is one line that a user can act on."""


class BibError(Exception):
    """Something could not be done, and nothing was changed."""


class FileError(BibError, OSError):
    """A file could not be read or written."""


class EditError(BibError, ValueError):
    """An edit was refused because it would break the file."""


class UnencodableError(EditError):
    """An edit holds characters that the file's encoding lacks."""

    def __init__(self, characters: str, encoding: str) -> None:
        super().__init__(
            f"{encoding} cannot hold {' '.join(characters[:8])}: use a TeX spelling, "
            "or convert the file to UTF-8"
        )
        self.characters = characters
        self.encoding = encoding


class ConflictError(BibError):
    """The file changed on disk in a way that only a person can reconcile."""
