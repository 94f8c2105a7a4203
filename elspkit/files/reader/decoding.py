"""Bytes as text. Without a mark or an option, the code page is the one that spells real words."""

import codecs
import re
from contextlib import suppress

from elspkit.errors import ProblemError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# For each code page, what a word of each of its languages is made of.
_SPELLINGS = {
    "cp1252": (
        "[a-zäöüßé]",
        "[a-zåäöæøé]",
        "[a-záéíóúü]|ñ(?=[aeiouáéíóú])",
        "[a-záâãàçéêíóôú]|õ(?=e)",
        "[a-zàâçéêëîïôû]|è(?![aeiou])|œ(?=[ui])|[àèìòù]$",
        "[a-záéíóúæö]|^þ|(?<=.)ð|ý(?!$)",
        "[a-zšžõäöü](?!$)|[a-z]",
    ),
    "cp1250": (
        "[a-ząćęłńóśźż]",
        "[a-záäčďéěíĺľňóôŕřšťúůýž]",
        "[a-záéíóöőúüű]",
        "[a-zăâîşţ]",
        "[a-zčćđšž]",
    ),
    "cp1251": ("[\u0430-\u044fёєїґ\u0456]",),
    "cp1253": ("[ά-ρ\u03c3-ώΐ]|ς$",),
    "cp1254": ("[a-zçğöşü\u0131\u0307]",),
}
# For each code page of two bytes a character, the range of its characters in common use.
_COMMON = {
    "cp932": (b"\x81\x40", b"\x98\x72"),
    "gbk": (b"\xb0\xa1", b"\xd7\xf9"),
    "cp949": (b"\xb0\xa1", b"\xc8\xfe"),
    "cp950": (b"\xa4\x40", b"\xc6\x7e"),
}
_SIGNS = re.compile(
    r"(?<![^\W\d])([€£¥]k?|°[CF]?|µ[mgl]|[Øø½¼¾§±])(?![^\W\d])|(?<=m)[²³]|[ºª]\b"
    r"|[\xa0®™©×·«»…\u2013\u2014\u2018-\u201e]"
)
_SAMPLE_BYTES, _SAMPLE_WORDS = 1_000_000, 300
# With fewer, Chinese often reads as Korean too.
_ENOUGH_LETTERS = 7


def decode(
    data: bytes, encoding: str | None, *, unless_utf8: bool = False
) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be guessed."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if not marked and data[:200].count(0) > len(data[:200]) // 4:
        marked = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    if unless_utf8:
        with suppress(UnicodeError):
            return data.decode(marked or "utf-8").lstrip("\ufeff"), ()
    try:
        return data.decode(encoding or marked or "utf-8").lstrip("\ufeff"), ()
    except LookupError:
        raise ProblemError(f"--encoding: there is no encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding or marked:
            raise ProblemError(f"it is not {encoding or marked} text: set --encoding") from None
        first = getattr(error, "start", 0)
    start = data.rfind(b"\n", 0, max(0, first - _SAMPLE_BYTES // 2)) + 1
    sample, line = data[start : start + _SAMPLE_BYTES], data.count(b"\n", 0, first) + 1
    lenient = sample.decode(errors="replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
        raise ProblemError(f"line {line} has a byte that is not UTF-8: mend it, or set --encoding")
    page, note = _code_page(sample, line)
    return decode(data, page)[0], (note,)


def _code_page(sample: bytes, line: int) -> tuple[str, str]:
    foreign = (word for word in re.split(rb'[,;\t\r\n" ]', sample) if not word.isascii())
    raw = b"\n".join(list(dict.fromkeys(word[:200] for word in foreign))[:_SAMPLE_WORDS])
    readings: dict[str, list[str]] = {}
    for page in (*_SPELLINGS, *_COMMON):
        with suppress(UnicodeError):
            readings[page] = raw.decode(page).split("\n")
    if not raw or not readings:
        raise ProblemError("it is neither a workbook nor text that we can decode: set --encoding")
    odd = {page: sum(not _is_spelt(w, page) for w in found) for page, found in readings.items()}
    ranked: list[str] = []
    for page in sorted(odd, key=odd.__getitem__):
        if all(readings[page] != readings[other] for other in ranked):
            ranked.append(page)
    best = [page for page in ranked if odd[page] == odd[ranked[0]]]
    page = best[0]
    if page != "cp1252" and len(best) > 1:
        letters = {letter for word in readings[page] for letter in word if not letter.isascii()}
        page = _likeliest(raw, best) if len(letters) >= _ENOUGH_LETTERS else ""

    def shown(page: str) -> str:
        pairs = zip(readings[page], readings[ranked[page == ranked[0]]], strict=False)
        return repr(next((ours for ours, theirs in pairs if ours != theirs), readings[page][0]))

    ranked.append(ranked[0])
    if not page or odd[page] > len(readings[page]) / 4:
        choices = ", or ".join(f"--encoding {p} for {shown(p)}" for p in dict.fromkeys(ranked))
        raise ProblemError(f"line {line} is not UTF-8, and its code page is in doubt: {choices}")
    others = (f"; --encoding {other} gives {shown(other)}" for other in best if other != page)
    return page, f"The text is taken to be in {page}, as in {shown(page)}{''.join(others)}."


def _is_spelt(text: str, page: str) -> bool:
    if page in _COMMON:
        first, last = _COMMON[page]
        foreign = [letter.encode(page, "replace") for letter in text if letter > "\x7f"]
        common = [len(code) == 2 and first <= code <= last for code in foreign]
        return sum(common) > len(common) / 2 and not re.search("[a-z][^ -~][a-z]", text)
    return all(
        word[1:] in (word[1:].lower(), word[1:].upper() * word[0].isupper())
        and any(re.fullmatch(f"(?:{letters})+", word.lower()) for letters in _SPELLINGS[page])
        for word in re.split(r"[ -@\[-`{-~]", _SIGNS.sub(" ", text))
        if not word.isascii()
    )


def _likeliest(raw: bytes, pages: list[str]) -> str:
    """The one code page that the letters' frequencies favour, if there is one."""
    from charset_normalizer import from_bytes

    matches = list(from_bytes(raw, cp_isolation=pages, threshold=0.5))
    scores = [(match.chaos, match.coherence) for match in matches]
    if not matches or scores.count(scores[0]) > 1:
        return ""
    names = {codecs.lookup(name).name for name in matches[0].could_be_from_charset}
    return next((page for page in pages if page in names), "")
