"""How time grows on damaged and extreme files: `python -m benchmarks.limits [KIND...]`."""

import gc
import sys
import time
from collections.abc import Callable

from bibtui.core import parse
from bibtui.library.library import Library
from bibtui.library.search.columns import cells


def _numbered(template: str, count: int) -> str:
    return "".join(template.replace("N", str(n)).replace("M", str(n + 1)) for n in range(count))


# Each makes a file whose size is in proportion to its argument; 20,000 is the full size.
KINDS: dict[str, Callable[[int], str]] = {
    "unclosed entries": lambda n: _numbered("@misc{kN, title={x},\n", n),
    "unclosed braces": lambda n: _numbered("@misc{kN, title={x\n", n),
    "unclosed quotes": lambda n: _numbered('@misc{kN, title="x}\n', n),
    "entries on one line": lambda n: _numbered("@misc{kN, title={Some words}, year=2001 note={N}} ", n),
    "a megabyte value": lambda n: (
        "@misc{a, title={" + 'Moss {\\em and} peat, $x_1$ in {DNA} b\\"ogs & fens ' * n + "}}\n"
    ),
    "a megabyte of @": lambda n: "@" * 25 * n + "a@b " * 6 * n,
    "one key repeated": lambda n: _numbered("@misc{k, title={N}}\n", n),
    "broken fields in one entry": lambda n: "@misc{a,\n" + _numbered("fN = {x}\n", n) + "}\n",
    "authors": lambda n: (
        "@misc{a, author={" + _numbered('M{\\"u}ller N, A. and '.replace("M", "K"), n) + "Oru, Pia}}\n"
    ),
    "a macro chain": lambda n: '@string{m0 = "x"}\n' + _numbered("@string{mM = mN}\n@misc{kN, note=mM}\n", n),
    "a growing macro chain": lambda n: '@string{m0 = "x"}\n' + _numbered('@string{mM = mN # "x"}\n', n),
    "undefined macros": lambda n: _numbered('@string{sN = "x"}\n@misc{kN, note=tN}\n', n),
    "a crossref chain": lambda n: _numbered("@misc{kM, crossref={kN}}\n", n),
    "a crossref cycle": lambda n: (
        _numbered("@misc{kN, crossref={kM}}\n", n) + f"@misc{{k{n}, crossref={{k0}}}}\n"
    ),
    "nested braces": lambda n: "@misc{a, title=" + "{" * 25 * n + "x" + "}" * 25 * n + "}\n",
    "nested comments": lambda n: _numbered("@comment{\n@misc{kN}\n", n) + "}" * n,
}


def seconds(text: str) -> float:
    """Parse, locate every problem, index, lint, draw a row, and write back."""
    gc.collect()
    start = time.process_time()
    document = parse(text.encode())
    library = Library([document])
    len(document.problems)
    library.search("moss")
    library.linter.all_findings()
    for entry in library.entries[:1]:
        cells(entry, library.settings.columns)
    assert document.to_bytes() == text.encode()
    return time.process_time() - start


if __name__ == "__main__":
    gc.disable()
    print("| Input | 5,000 | 20,000 | Ratio (4 is linear) |\n|---|---|---|---|")
    for kind in sys.argv[1:] or KINDS:
        small, large = (min(seconds(KINDS[kind](size)) for _ in range(3)) for size in (5000, 20_000))
        print(f"| {kind.capitalize()} | {small:.2f} s | {large:.2f} s | {large / small:.1f} |", flush=True)
