"""Bytes as text: what their byte order mark says, or else the named encoding, or else UTF-8."""

import codecs

from elspkit.base.errors import ProblemError
from elspkit.files.reader.answers import spelt

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def decode(data: bytes, encoding: str | None) -> str:
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark))
    encoding = next(marked, encoding or "UTF-8")
    try:
        text = data.decode(encoding)
        if "\0" in text:
            raise UnicodeError
    except LookupError:
        raise ProblemError(f"there is no encoding {encoding!r}") from None
    except UnicodeError:
        raise ProblemError(
            f'it is not {encoding} text: save it as "CSV UTF-8", or name its encoding, as in '
            + spelt({"encoding": "cp1252"})
        ) from None
    return text
