"""Telling from a paper's files what will build it. They are only read: nothing they name is run."""

import re
from dataclasses import replace
from pathlib import Path

from bibtui.core.encoding import readable
from bibtui.core.errors import FileError
from bibtui.core.model.toolchain import Backend, Engine, Toolchain
from bibtui.core.tex.citations import LIST_ITEM
from bibtui.core.tex.shorthands import shorthands_in
from bibtui.manuscript.facts import FileFacts, Package
from bibtui.manuscript.file_tree import FileTree
from bibtui.manuscript.latex.macros import DEFINER, NAME
from bibtui.manuscript.latex.skipping import Skipper
from bibtui.manuscript.locating import first_file, on_search_path
from bibtui.manuscript.manuscript_file import FORMATS, read_text
from bibtui.manuscript.yaml_text import yaml_values

_ENGINE_OF_PACKAGE: dict[str, Engine | None] = {
    **dict.fromkeys(("fontspec", "polyglossia", "unicode-math", "xunicode", "xltxtra"), None),  # either
    **dict.fromkeys(("xeCJK", "mathspec", "bidi", "xepersian", "arabxetex", "xetexko"), "xelatex"),
    **dict.fromkeys(("luacode", "luaotfload", "luatextra", "luatexja", "luatexja-fontspec"), "lualatex"),
    **dict.fromkeys(("luatexja-preset", "luatexko", "luamplib", "lua-ul", "selnolig"), "lualatex"),
}
_ENGINE_COMMENT = re.compile(
    r"^\ufeff?[ \t]*+%++ *+(?:! *+TEX ++(?:TS-)?(?:program|engine) *+=|TeX-engine:|arara:) *+(\S++)",
    re.IGNORECASE | re.MULTILINE,
)
_ENGINE_NAME = re.compile(r"(xe|lua|pdf|\b)(?:hb)?(?:la)?tex(?:mk)?\b|tectonic", re.IGNORECASE)
_DEMANDS_ENGINE = re.compile(r"^\\Require(XeTeX|LuaTeX|PDFTeX)\b", re.MULTILINE)
_LATEXMK_SETTING = re.compile(r"^[^#\n]*?\$(pdf_mode|pdflatex)\s*+=\s*+([^;\n]*+)", re.MULTILINE)
_LATEXMK_MODES: dict[str, Engine] = {"1": "pdflatex", "4": "lualatex", "5": "xelatex"}
_DEFINITION = re.compile(
    rf"\\(?:{DEFINER.pattern}|(?:math)?chardef|urldef|font|@namedef|new(?:length|count|dimen|toks|fontfamily)"
    r"|Declare(?:Text|Math)(?:Symbol|Accent|Alphabet)|Declare(?:Url|OldFont|Cite)Command"
    rf"|cs_(?:new|g?set)\w*+:N\w*+)(?![a-zA-Z@]){NAME.pattern}"
)
_CHARACTER = re.compile(
    r"\\DeclareUnicodeCharacter\s*+\{([0-9A-Fa-f]{1,6})\}"
    r"|\\(?:newunicodechar\s*+\{?|catcode\s*+`\\?)([^\x00-\x7f])"
)
_CHOOSES_FONT = re.compile(
    r"\\(?:set\w*font|new\w*font\w*|renewfont\w*|fontspec|babelfont|babelprovide|directlua|font)(?![a-zA-Z])"
    r"|\\(?:rm|sf|family)default\b"
)
_PASSED_OPTIONS = re.compile(r"\\PassOptionsToPackage\s*+\{([^{}]*+)\}\s*+\{([^{}]*+)\}")
_SETS_STYLE = re.compile(r"\\bibliographystyle\s*+\{([\w.+-]++)\}")
# REVTeX computes the name of its style from the class's options.
_REVTEX_STYLES = {"rmp": "apsrmp", "aapm": "aapmrev", "sor": "sornum", "aip": "aipnum"}
_PANDOC_CITE_METHODS: dict[str, Backend] = {"natbib": "bibtex", "biblatex": "biber"}


def toolchain_of(tree: FileTree) -> Toolchain:
    """What builds the paper, as far as its files tell."""
    format = FORMATS[tree.main.suffix.lower()]
    all_facts = [file.facts for file in tree.files]
    if format == "typst":
        return Toolchain("typst", style=_named_style(all_facts), folder=tree.main.parent)
    if format == "markdown":
        return _of_markdown(tree, all_facts)
    return _of_latex(tree, all_facts)


def _of_markdown(tree: FileTree, all_facts: list[FileFacts]) -> Toolchain:
    from bibtui.manuscript.markdown import metadata_of

    settings = f"{metadata_of(tree.files[0].text)}\n{tree.project_settings}"

    def setting(*keys: str) -> str:
        return next((value for key in keys for value in yaml_values(settings, key)), "")

    text = "\n".join(readable(file.text) for file in tree.files)
    found = _definitions(text, [package for facts in all_facts for package in facts.packages])
    method = setting("cite-method", "citation_package")
    backend = _PANDOC_CITE_METHODS.get(method, "pandoc")
    return replace(
        found,
        backend=backend,
        engine=_engine_named(setting("pdf-engine", "latex_engine")),
        style=setting("csl" if backend == "pandoc" else "biblio-style") or None,
        folder=tree.main.parent,
        document_class=setting("documentclass") or None,
        packages=found.packages if backend == "pandoc" else found.packages | {method},
        chooses_fonts=True,  # a template may
    )


def _of_latex(tree: FileTree, all_facts: list[FileFacts]) -> Toolchain:
    skipper = Skipper()
    text = "\n".join(skipper.obeyed(readable(each.text), each.facts.is_package) for each in tree.files)
    packages = [package for facts in all_facts for package in facts.packages]
    engine = _engine(tree, text, packages)
    if engine in (None, "pdflatex"):  # then a branch for another engine is not taken
        packages = [package for package in packages if package.name not in _ENGINE_OF_PACKAGE]
    found = _definitions(text, packages)
    classes = [package.name.rpartition("/")[2] for package in packages if package.is_class]

    backend, style, has_biblatex = _backend_and_style(tree, text, packages)
    return replace(
        found,
        backend=backend,
        engine=engine,
        style=style,
        folder=tree.main.parent,
        document_class=classes[0] if classes else None,
        base_class=classes[-1] if classes[1:] else None,
        packages=found.packages | {"biblatex"} if has_biblatex else found.packages - {"biblatex"},
    )


def _backend_and_style(
    tree: FileTree, text: str, packages: list[Package]
) -> tuple[Backend | None, str | None, bool]:
    """The third is whether biblatex is used."""
    all_facts = [file.facts for file in tree.files]
    names_style = any(facts.styles for facts in all_facts if not facts.is_package)
    loads = [package for package in packages if package.name in ("biblatex", "biblatex-chicago")]
    if not any(load.certain for load in loads):
        if not any(facts.uses_biber for facts in all_facts):
            return *_without_biblatex(tree.main, all_facts, packages), False
        if names_style:  # a switch chooses between BibTeX and biblatex
            return None, None, False
    if tree.files[0].generated:
        return "bibtex" if all_facts[0].uses_bibtex else "biber", None, True
    options = _options("biblatex", text, loads)
    default = "numeric" if loads and loads[0].name == "biblatex" else None
    style = options.get("bibstyle") or options.get("style") or default
    return "bibtex" if options.get("backend", "").startswith("bibtex") else "biber", style, True


def _without_biblatex(
    main: Path, all_facts: list[FileFacts], packages: list[Package]
) -> tuple[Backend | None, str | None]:
    if any(facts.styles for facts in all_facts):
        return "bibtex", _named_style(all_facts)
    if any(facts.uses_bibtex for facts in all_facts):
        return "bibtex", _style_of_class(main, packages) or _style_of_last_run(main)
    return None, None


def _definitions(text: str, packages: list[Package]) -> Toolchain:
    """The parts of a toolchain that say which commands and characters work."""
    commands = [found[found.lastindex or 0] for found in _DEFINITION.finditer(text)]
    codes = [int(code, 16) if code else ord(character) for code, character in _CHARACTER.findall(text)]
    fontenc = [package for package in packages if package.name == "fontenc"]
    return Toolchain(
        packages=frozenset(package.name.rpartition("/")[2] for package in packages if not package.is_class),
        font_encodings=frozenset(name for name in _options("fontenc", text, fontenc) if name.isalnum()),
        commands=frozenset(name for name in commands if "@" not in name),
        shorthands=shorthands_in(text, commands),
        characters=frozenset(chr(code) for code in codes if code <= 0x10FFFF),
        chooses_fonts=_CHOOSES_FONT.search(text) is not None,
    )


def _options(name: str, text: str, loads: list[Package]) -> dict[str, str]:
    passed = [options for options, to in _PASSED_OPTIONS.findall(text) if name in LIST_ITEM.findall(to)]
    items = ",".join(passed + [package.options for package in loads]).split(",")
    return {key.strip(): value.strip() for key, _, value in (item.partition("=") for item in items)}


def _named_style(all_facts: list[FileFacts]) -> str | None:
    """BibTeX takes the first style that LaTeX comes to, and packages come before the text."""
    in_packages = [style for facts in all_facts if facts.is_package for style in facts.styles]
    in_text = [style for facts in all_facts if not facts.is_package for style in facts.styles]
    names = [style.name for style in in_packages + in_text if style.certain][:1]
    names = names or list({style.name for style in in_text or in_packages})
    return names[0].removesuffix(".bst") if len(names) == 1 else None


def _style_of_class(main: Path, packages: list[Package]) -> str | None:
    """The style that the installed class sets, if it knows just one."""
    base = next((package for package in reversed(packages) if package.is_class), None)
    if base is None:
        return None
    if base.name in ("revtex4-1", "revtex4-2"):
        options = LIST_ITEM.findall(base.options)
        style = next((style for option, style in _REVTEX_STYLES.items() if option in options), "apsrev")
        return None if "author-year" in options else style + base.name.removeprefix("revtex")
    text = Skipper().obeyed(_text_of(on_search_path(f"{base.name}.cls", main.parent)), is_package=True)
    styles = set(_SETS_STYLE.findall(text))
    return styles.pop() if len(styles) == 1 else None


def _style_of_last_run(main: Path) -> str | None:
    aux = _text_of(first_file([f"{main.stem}.aux"], [main.parent]))
    found = re.search(r"\\bibstyle\{(?!biblatex\})([^{}]++)\}", aux)
    return found[1] if found else None


def _engine(tree: FileTree, text: str, packages: list[Package]) -> Engine | None:
    statements = _ENGINE_COMMENT.findall(tree.files[0].text)
    stated = next(filter(None, map(_engine_named, statements)), None) or _engine_of_latexmk(tree.main.parent)
    if demand := _DEMANDS_ENGINE.search(text):
        stated = stated or _engine_named(demand[1])
    needs = [_ENGINE_OF_PACKAGE[p.name] for p in packages if p.certain and p.name in _ENGINE_OF_PACKAGE]
    if needs and stated in (None, "pdflatex"):
        # Where either Unicode engine would do, the two set the same characters.
        return next(filter(None, needs), "xelatex")
    return stated


def _engine_of_latexmk(folder: Path) -> Engine | None:
    settings = dict(_LATEXMK_SETTING.findall(_text_of(first_file(["latexmkrc", ".latexmkrc"], [folder]))))
    mode = settings.get("pdf_mode", "").strip("'\" \r")
    if mode in ("", "1") and "pdflatex" in settings:
        return _engine_named(settings["pdflatex"])
    return _LATEXMK_MODES.get(mode)


def _engine_named(command: str) -> Engine | None:
    found = _ENGINE_NAME.search(command)
    if found is None or found[0].lower() == "latexmk":
        return None
    kind = "xe" if found[1] is None else found[1].lower()
    return "xelatex" if kind == "xe" else "lualatex" if kind == "lua" else "pdflatex"


def _text_of(path: Path | None) -> str:
    try:
        return read_text(path)[0] if path else ""
    except FileError:
        return ""
