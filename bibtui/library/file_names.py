"""What to call an open file on the screen and in a search."""

from bibtui.core.model.document import Document


def short_name(document: Document) -> str:
    """The file's name, with as many of its folders as tell it from the other open files."""
    if document.path is None:
        return document.name
    own = document.path.parts
    others = [each.path.parts for each in document.database.documents if each.path and each is not document]
    length = next((at for at in range(1, len(own)) if all(each[-at:] != own[-at:] for each in others)), 0)
    return "/".join(own[-length:]) if length else document.name
