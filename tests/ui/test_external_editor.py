import pytest

from bibtui.ui.external_editor import editor_command

NOTEPAD = r"C:\Program Files\Notepad++\notepad++.exe"


@pytest.mark.parametrize(
    ("setting", "windows", "command"),
    [
        (f'"{NOTEPAD}"', True, [NOTEPAD]),
        (f'"{NOTEPAD}" -multiInst', True, [NOTEPAD, "-multiInst"]),
        (f"'{NOTEPAD}' -multiInst", True, [NOTEPAD, "-multiInst"]),
        ('C:\\O\'Neil\\C#\\ed.exe --dir="D:\\a b"', True, [r"C:\O'Neil\C#\ed.exe", r"--dir=D:\a b"]),
        (r"/opt/my\ editor -c 'set tw=0'", False, ["/opt/my editor", "-c", "set tw=0"]),
    ],
)
def test_quotes_are_read_as_on_that_system(setting, windows, command):
    assert editor_command(setting, windows=windows) == command


def test_a_path_with_spaces_needs_no_quotes(fake_programs, tmp_path):
    fake_programs("my editor")
    path = str(tmp_path / "bin" / "my editor")
    assert editor_command(path, windows=False) == [path]
