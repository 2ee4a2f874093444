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
_SAMPLE = 200_000


def decode(name: str, content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if the encoding is a guess. What the file itself marks wins over `encoding`."""
    known = next((codec for mark, codec in _MARKS if content.startswith(mark)), encoding) or _unicode_form(content)
    codec = known or _code_page(content[:_SAMPLE] if not content[:_SAMPLE].isascii() else content)
    try:
        text = content.decode(codec).rstrip("\x00\x1a")
    except UnicodeError:
        raise InputError(f"{name} is not {codec} text; name its encoding with --encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding '{codec}'; common ones are utf-8, cp1252 and cp1250") from None
    if "\x00" in text:
        raise InputError(f"{name} is not a table; save it as CSV or XLSX")
    guess = f"{name} is not UTF-8 and was read as {codec}; if names look wrong, pass --encoding"
    return text.lstrip("\ufeff"), () if known else (guess,)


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


def _code_page(content: bytes) -> str:
    """Statistical detection fails on the few accents of a cut list, so it is left to other scripts."""
    foreign = len(re.findall(rb"[\x80-\xff]", content))
    likely = {codec: len(_LIKELY.findall(content.decode(codec, "replace"))) for codec in _WESTERN}
    best = max(_WESTERN, key=likely.__getitem__)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", content)))
    if in_runs > foreign / 2:
        from charset_normalizer import from_bytes

        if match := from_bytes(content).best():
            return match.encoding
    return best
