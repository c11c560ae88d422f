"""What the readers find, and what the real programs do."""

import json
import re
import subprocess
from xml.etree import ElementTree

from bibtui.manuscript import Manuscript
from tests.support import require


def cited(path):
    """The keys that we find, in order."""
    return [citation.key for citation in Manuscript(path).citations]


def rename(path, new_key):
    for rewrite in Manuscript(path).rewrites(lambda site: new_key(site.citation.key)):
        rewrite.file.path.write_bytes(rewrite.text.encode())


def cited_by_latex(path):
    require("pdflatex")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return recorded_keys(path)


def recorded_keys(path):
    if path.with_suffix(".bcf").exists():
        elements = ElementTree.parse(path.with_suffix(".bcf")).findall(".//{*}citekey")
        sets = {each.text: each.get("members").split(",") for each in elements if each.get("members")}
        return {key for each in elements for key in sets.get(each.text, [each.text])}
    aux = "".join(each.read_text(errors="replace") for each in path.parent.rglob("*.aux"))
    keys = {key.strip() for keys in re.findall(r"\\citation\{(.*?)\}", aux) for key in keys.split(",")}
    return {key for key in keys if not re.match(r"abnt-|.*Control$", key)}  # the settings of styles


def cited_by_pandoc(path):
    require("pandoc")
    found = []
    tree = subprocess.run(["pandoc", "-f", "markdown", "-t", "json", path], capture_output=True, check=True)
    json.loads(tree.stdout, object_hook=lambda node: found.append(node.get("citationId")))
    return list(filter(None, found))


def cited_by_typst(path):
    import typst

    labels = json.loads(typst.query(str(path), "cite", field="key"))
    return [label[1:-1] if label.startswith("<") else json.loads(label[6:-1]) for label in labels]
