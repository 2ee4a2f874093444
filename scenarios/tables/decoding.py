"""From bytes to text."""

from __future__ import annotations

import codecs
import re

from optimizer import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850")
_LOWER = "áàâãäçéèêëíìîïñóòôõöúùûüßœ"
_SIGNS = "ºª°²×¼½¾€£–—’“”\xa0"
# An accented capital seldom follows a small letter, nor a sign stand inside a word. A wrong code page gives both.
_LIKELY = re.compile(f"[{_LOWER}]|(?<![a-z])[{_LOWER.upper()}]|(?<![A-Za-z])[{_SIGNS}]|[{_SIGNS}](?![a-z])|[’\xa0]")
_RUN = re.compile(rb"[\x80-\xff]{3,}")
_ESCAPED = re.compile("[\udc80-\udcff]")
_SAMPLE = 200_000
_ENOUGH_TO_DETECT = 400  # bytes of another script


def decode(name: str, content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if the encoding is a guess. What the file itself marks wins over `encoding`."""
    known = next((codec for mark, codec in _MARKS if content.startswith(mark)), encoding) or _unicode_form(content)
    text, guess = (_decode_as(name, content, known), None) if known else _guess(name, content)
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if "\x00" in text:
        row = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{name}, row {row}: a NUL byte, so this is damaged or not text; save it as CSV or XLSX")
    note = f"{name} is not UTF-8 and was read as {guess}; if names look wrong, pass --encoding"
    return text, (note,) if guess else ()


def _decode_as(name: str, content: bytes, codec: str) -> str:
    try:
        text = content.decode(codec)
        text.encode()  # A few codecs give half characters, which nothing can print.
    except UnicodeError:
        raise InputError(f"{name} is not {codec} text; name its encoding with --encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding '{codec}'; common ones are utf-8, cp1252 and cp1250") from None
    return text


def _unicode_form(content: bytes) -> str | None:
    start = content[:2000].rstrip(b"\x00")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guess(name: str, content: bytes) -> tuple[str, str]:
    """The text and its encoding. Statistical detection fails on the few accents of a cut list, so it comes last."""
    first = next(re.finditer(rb"[\x80-\xff]", content)).start()
    sample = content[max(first - 1, 0) : first + _SAMPLE]
    foreign = len(re.findall(rb"[\x80-\xff]", sample))
    if len(_ESCAPED.findall(sample.decode("utf-8", "surrogateescape"))) <= foreign / 3:
        return _mixed(content), "UTF-8 with some cp1252"
    runs = _RUN.findall(sample)
    if sum(len(run) for run in runs if len(run) > 3) <= foreign / 2:
        codec = max(_WESTERN, key=lambda page: len(_LIKELY.findall(sample.decode(page, "replace"))))
    elif all(_is_word(run.decode("cp1251", "replace")) for run in runs):
        codec = "cp1251"
    else:
        codec = _detected(name, sample, foreign)
    return _decode_as(name, content, codec), codec


def _mixed(content: bytes) -> str:
    """As when rows from an old file were pasted into a new one."""
    escapes = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return content.decode("utf-8", "surrogateescape").translate(escapes)


def _is_word(text: str) -> bool:
    return text.isalpha() and (text.isupper() or text[1:].islower())


def _detected(name: str, sample: bytes, foreign: int) -> str:
    from charset_normalizer import from_bytes

    match = from_bytes(sample).best() if foreign >= _ENOUGH_TO_DETECT else None
    if match is None:
        raise InputError(
            f"{name} is in an encoding that cannot be told from its text; "
            "save it as UTF-8, or pass --encoding with a name such as gbk, shift_jis or cp1253"
        )
    return match.encoding
