import pytest

from bibtui.core import BibError
from bibtui.settings import load_settings, state_folder, user_settings_path
from bibtui.ui.remembered import Remembered


def test_the_project_is_on_top_of_the_user(tmp_path):
    user_settings_path().write_text('theme = "nord"\ndialect = "bibtex"\n[keys]\nundo = "U"\n')
    (tmp_path / ".bibtui.toml").write_text(
        'dialect = "biblatex"\npdf-folder = "pdfs"\n[keys]\nredo = "Z"', "utf-8-sig"
    )
    settings = load_settings(tmp_path / "chapter" / "refs.bib")
    assert (settings.theme, settings.dialect, settings.pdf_folder) == ("nord", "biblatex", tmp_path / "pdfs")
    assert settings.keys == {"undo": "U", "redo": "Z"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('thme = "x"', "thme is not a setting; did you mean theme"),
        ('editor = "rm -rf"', "editor is not a setting"),
        ('columns = "key"', "columns must be a list"),
        ("columns = []", "columns must list"),
        ('dialect = "biber"', 'dialect must be "bibtex" or "biblatex"'),
        ('rules = ["x"]', "rules must be a table"),
        ('[lookup]\ndoi-url = "http://127.0.0.1:1"', "lookup.doi-url may be set only in"),
        ("theme = ", "not valid TOML"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, text, message):
    (tmp_path / ".bibtui.toml").write_text(text)
    with pytest.raises(BibError, match=rf"\.bibtui\.toml: {message}"):
        load_settings(tmp_path / "refs.bib")


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (
            '{"version": 1, "sort": "year", "reverse": true, "layout": "side"}',
            Remembered("year", True, "side"),
        ),
        ('{"sort": 3, "sidebar": true}', Remembered(sidebar=True)),
        ("[", Remembered()),
        ("[]", Remembered()),
    ],
)
def test_what_is_remembered(stored, expected):
    state_folder().mkdir(parents=True)
    (state_folder() / "view.json").write_text(stored)
    assert Remembered.load() == expected
