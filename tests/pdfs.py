"""Writing small PDFs."""

FIRST_PAGE = ["Journal of Bogs 12 (2019)", "DNA of Bryum & other", "mosses", "Ilse Kühnel and Jan van Oolen"]
"""The head of the article that `tests.services.DOI` names."""
_LOCK = f"/Encrypt <</Filter/Standard/V 1/R 2/P -4/O<{'11' * 32}>/U<{'22' * 32}>>>/ID[<33><33>]"


def pdf(*pages, foot=(), subject="", encrypted=False):
    """Each page is a list of lines, or of sizes and lines. `foot` stands at the bottom of the first."""

    def text(lines, height):
        sized = ((11, line) if isinstance(line, str) else line for line in lines)
        shown = "".join(f"/F {size} Tf <{line.encode('cp1252').hex()}> Tj T* " for size, line in sized)
        return f"BT 18 TL 72 {height} Td {shown}ET "

    kids = " ".join(f"{5 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}/MediaBox[0 0 595 842]"
        "/Resources<</Font<</F 3 0 R>>>>>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
        f"<</Subject({subject})>>",
    ]
    for number, lines in enumerate(pages):
        stream = text(lines, 780) + text(() if number else foot, 120)
        objects.append(f"<</Type/Page/Parent 2 0 R/Contents {6 + 2 * number} 0 R>>")
        objects.append(f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream")
    data, table = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += f"{number} 0 obj\n{body}\nendobj\n"
    trailer = f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R/Info 4 0 R{_LOCK * encrypted}>>"
    return f"{data}{table}{trailer}\nstartxref\n{len(data)}\n%%EOF\n".encode()
