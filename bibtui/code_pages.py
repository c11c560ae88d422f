"""Guessing the encoding of a file that is not UTF-8 and does not say what it is.

A .bib file is mostly ASCII, and its few other words are mostly names. That is too little for
charset-normalizer alone, which often takes Latin-1 for something else. So those words are picked out and read
in each encoding, and the reading with the fewest impossible words wins. charset-normalizer settles ties.
"""

import re
from collections.abc import Iterator
from itertools import groupby, islice, pairwise
from unicodedata import category, name

# The second byte of a Chinese or Japanese character may be ASCII, even a brace or a backslash.
_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+(?:[\x80-\xff][0-9\x40-\x7e\x80-\xff]?[A-Za-z]*+)++")
_REST_OF_LINE = re.compile(rb"[\x80-\xff][^\r\n]*+")
_MOST_WORDS = 200
# Windows-1252 stands if this little of it looks wrong, or if no other reading halves that.
_NEGLIGIBLE = 0.03
_MOST_WRONG = 0.3

# The letters beyond ASCII of each language. A word that mixes two languages' letters is misread.
_WESTERN = (
    *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüïç", "áâãàçéêíóôõúü", "àèéìíòóù", "àçéèíïòóúü", "åäöéüšž"),
    *("æøåéüóò", "áæðéíóöúýþø", "áéíóúýšž", "äéëïöüè", "âçîöûü"),
)
_CENTRAL = ("áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "áäčďéíĺľňóôŕšťúýž", "čćđšž", "ăâîşţ")
# In order of preference, each with its languages if it is for the Latin script.
_SINGLE_BYTE: dict[str, tuple[str, ...]] = {
    "cp1254": ("âçğıİîöşûü",),
    **dict.fromkeys(("cp1250", "iso8859-2"), _CENTRAL),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac-roman": _WESTERN,
    **dict.fromkeys(("cp1251", "koi8-r", "koi8-u", "cp866", "cp1253", "iso8859-7"), ()),
    **dict.fromkeys(("cp1255", "cp1256", "cp874"), ()),
}
# Each with the codec of its national standard, and the range there of the characters in everyday use.
_MULTI_BYTE = {
    "cp949": ("euc_kr", b"\xb0", b"\xc9"),
    "cp932": ("euc_jp", b"\xa4", b"\xd0"),
    "gbk": ("gb2312", b"\xb0", b"\xd8"),
    "gb18030": ("gb2312", b"\xb0", b"\xd8"),
    "euc_jp": ("euc_jp", b"\xa4", b"\xd0"),
    "cp950": ("big5", b"\xa4", b"\xc7"),
}

_SIGNS = "‘’“”„«»‹›–—…•·\xa0\xad´°±×µ§©®™€£№¿¡‰÷¢"
_SIGNS_AFTER_A_WORD = "²³¹ªº½¼¾†‡"
# Polish ł ą ż Ł Ś Ż, where no unit, price or Spanish question could stand.
_SIGN_FOR_A_LETTER = re.compile("[a-z]{3}[³±]|[a-z][¿¡]|£[a-zó]{2}")
_SIGNS_INSIDE_A_WORD = "‘’´–—…·\xa0\xad×"
# Spellings that are possible, but much more often come of a misreading.
_MISREAD_AS_WESTERN = (
    r"ñ(?![aeiouáéíóúü])|ê(?:[bdk]|c(?!h))|[aeiouy]æ$|œ(?:$|[æcmnpw])",  # Polish ń ę ć ś
    r"^[èùì].|[ìù].|[aeoí]è|(?<![gqo])uè|iè$|è(?:[aeiouáíýû]|k)",  # Czech č ě ů
    r"[aeiouá]ø|ø(?:ej|ich)|pøe|ò[^aeinrls]",  # Czech ř ň
    r"õ(?!e)|ã(?:[^oes]|s[ct])",  # Hungarian ő and Romanian ă
    r"^ð|oð[alr]|ð[bçlt]|[tb]uð$|.þ(?![óy])|^þ[aei]|ý[^j]",  # Turkish ğ ş ı
    r"(?:ien|[iyuû]t)ë$|[^aeiou]ï|iï|iò[að]|[îû][kmsz].",  # Baltic ė ļ ņ ī ū
)
_MISREAD_AS_EASTERN = (
    r"ă[oe]|őe[sm]$|[ĺŕ]|^[ěůęą]|[^aeiouyáéí]ř[^aeiouáéí]|ř[rl]|ń[aeiou]|[^aeiouyęąśź]ć$",
    r"[^aeiouíár]č[^aeiouíáěknl]|iň[ađ]$|ţ(?![aeiouăâ])|(?<![aeiouıöüâ])ğ|ş(?:escu|eanu)",
)
_UNLIKELY = {
    "LATIN": "(?i)" + "|".join((*_MISREAD_AS_WESTERN, *_MISREAD_AS_EASTERN)),
    "CYRILLIC": "(?i)^[ъыь]|[аеиоуыэюя][ъыь]|[бвгджзклмнпрстфхцчшщ]й|[ѓѕќџ]|^[^аеёиоуыэюяіїєъ]{3,}$",
    # A long word has one stress, and sigma has a form for the end of a word.
    "GREEK": "ς.|σ$|[άέήίόύώ].*[άέήίόύώ]|^[^άέήίόύώΐΰΆΈΉΊΌΎΏ]{4,}$",
    "HEBREW": "[ךםןףץ].|.[כמנצ]$|[\u0591-\u05c7]",
}
# Without letter case nearly any bytes make a word, so that says less for the reading.
_CASELESS = {"HEBREW": 0.05, "ARABIC": 0.15, "THAI": 0.15}


def guess_code_page(data: bytes) -> str | None:
    """The codec that `data` is likely in, or None if that is Latin-1 or Windows-1252, or cannot be told."""
    distinct = dict.fromkeys(islice(_words(data), _MOST_WORDS * 10))
    words = [word for word in distinct if len(word) < 1000][:_MOST_WORDS]
    western = _wrongness(words, "cp1252", _WESTERN)
    if western < _NEGLIGIBLE:
        return None
    wrong = {codec: _wrongness(words, codec, ()) for codec in _MULTI_BYTE}
    wrong |= {codec: _wrongness(words, codec, alphabets) for codec, alphabets in _SINGLE_BYTE.items()}
    least = min(wrong.values())
    if least > min(western / 2, _MOST_WRONG):
        return None
    return _likeliest([codec for codec in wrong if wrong[codec] < least + 0.01], b" ".join(words))


def _words(data: bytes) -> Iterator[bytes]:
    """The words that hold a byte beyond ASCII. Lines without one are passed over at speed."""
    done = 0
    for rest in _REST_OF_LINE.finditer(data):
        start = max(data.rfind(b"\n", done, rest.start()), done)
        done = rest.end()
        yield from (word[0] for word in _WORD.finditer(data, start, done))


def _likeliest(codecs: list[str], sample: bytes) -> str:
    readings = [sample.decode(codec, "replace") for codec in codecs]
    if len(set(readings)) == 1:
        return codecs[0]
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=codecs, preemptive_behaviour=False).best()
    knows_language = match is not None and match.coherence > 0 and str(match) in readings
    return codecs[readings.index(str(match)) if knows_language else 0]


def _wrongness(words: list[bytes], codec: str, alphabets: tuple[str, ...]) -> float:
    """The share of the bytes beyond ASCII that make no sense in this reading."""
    total = wrong = 0.0
    languages = dict.fromkeys(alphabets, 0.0)  # how much of the text each could have written
    telling = 0.0
    for word in words:
        weight = sum(byte > 0x7F for byte in word)
        total += weight
        text = word.decode(codec, "replace")
        if "\ufffd" in text:
            wrong += 2 * weight
        elif codec in _MULTI_BYTE:
            wrong += weight * _wrong_as_ideographs(text, codec)
        elif alphabets is _WESTERN or text == word.decode("cp1252", "replace"):
            wrong += weight * _wrong_as_letters(text, _WESTERN + alphabets)
        elif (badness := _wrong_as_letters(text, alphabets)) == 1 or not alphabets:
            wrong += weight * badness
        else:
            wrong, telling = wrong + weight * badness, telling + weight
            for alphabet in (each for each in alphabets if _letters(text) <= set(each)):
                languages[alphabet] += weight
    # Western names that are misread as Central European ones look like a mix of several languages.
    wrong += (telling - max(languages.values(), default=0)) / 3
    return wrong / total if total else 0


def _wrong_as_letters(text: str, alphabets: tuple[str, ...]) -> float:
    """From 0 to 1, how little this looks like words and punctuation."""
    if _SIGN_FOR_A_LETTER.search(text):
        return 1
    parts = [(is_word, "".join(run)) for is_word, run in groupby(text, _is_letter)]
    for place, (is_word, part) in enumerate(parts):
        if is_word or part.isascii():
            continue
        inside = 0 < place < len(parts) - 1 and len(part) == 1
        allowed = _SIGNS_INSIDE_A_WORD if inside else _SIGNS + _SIGNS_AFTER_A_WORD
        signs = [sign for sign in part if not sign.isascii()]
        if len(signs) > 2 or not set(signs) <= set(allowed):
            return 1
    words = (part for is_word, part in parts if is_word and not part.isascii())
    return max((_wrong_as_word(word, alphabets) for word in words), default=0)


def _is_letter(character: str) -> bool:
    return category(character)[0] in "LM" and character not in "µªº"


def _letters(text: str) -> set[str]:
    """The letters beyond ASCII, in lower case. Turkish İ has none of its own."""
    return {each if each == "İ" else each.lower() for each in text if not each.isascii() and _is_letter(each)}


def _wrong_as_word(word: str, alphabets: tuple[str, ...]) -> float:
    if any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word)):
        return 1
    scripts = {name(letter, "").partition(" ")[0] for letter in word}
    if len(scripts) > 1:
        return 1
    [script] = scripts
    if script == "LATIN":
        accented = sum(not letter.isascii() for letter in word)
        is_crowded = accented > len(word) * 0.7 and len(word) > len("Łódź")
        if is_crowded or not any(_letters(word) <= set(each) for each in alphabets):
            return 1
    if len(word) > 2 and word[:2].isupper():
        if not word.replace("ß", "").isupper():
            return 0.7
        if script != "LATIN":  # KOI8-R and Windows-1251 swap the cases
            return 0.3
    return 0.5 if script in _UNLIKELY and re.search(_UNLIKELY[script], word) else _CASELESS.get(script, 0)


def _wrong_as_ideographs(text: str, codec: str) -> float:
    """From 0 to 1, how little this looks like Chinese, Japanese or Korean."""
    # Müller read as GBK is M黮ler.
    if re.search(r"[A-Za-z][^\0-\x7f]{1,2}[a-z]|^[^\0-\x7f][a-z]|[a-z][^\0-\x7f]\W*$", text):
        return 1
    standard, first, end = _MULTI_BYTE[codec]
    wrong = []
    for character in (each for each in text if not each.isascii()):
        code = character.encode(standard, "ignore")
        if category(character)[0] in "PZ" or "\uff10" <= character <= "\uff5a" or character in "ー々":
            wrong.append(0.0)
        elif character >= "\u3040" and len(code) == 2:
            wrong.append(0 if first <= code < end else 0.5)
        else:
            wrong.append(1)
    return sum(wrong) / len(wrong)
