"""The words of every file in `languages`, as sets to look a cell up in."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent / "languages"
_STROKED = str.maketrans("ł\N{LATIN SMALL LETTER DOTLESS I}øđ", "liod")  # Unicode does not take these apart.
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")

# English is first, since an earlier language wins a tie.
LANGUAGES: dict[str, dict[str, Any]] = {
    path.stem: tomllib.loads(path.read_text("utf-8"))
    for path in sorted(_FOLDER.glob("*.toml"), key=lambda path: (path.stem != "en", path.stem))
}


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(char for char in letters if not unicodedata.combining(char)).translate(_STROKED)


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    """Only the letters and digits, so that "Can rotate?" and "can_rotate" agree. A lone sign stands for itself."""
    return _NOT_ALPHANUMERIC.sub("", fold(text).replace("#", "no")) or text


def tokens(text: str) -> list[str]:
    """The words of "partLength_mm" or "18mm MDF"."""
    return re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])))


def phrases(listed: str) -> list[str]:
    return [phrase for written in re.split("[,|]", listed) if (phrase := written.strip())]


def tiers(section: str, name: str) -> Iterator[tuple[int, str]]:
    """The key of each phrase in every language's list, with the number of its tier."""
    for language in LANGUAGES.values():
        for tier, listed in enumerate(language.get(section, {}).get(name, "").split("|")):
            yield from ((tier, key(phrase)) for phrase in phrases(listed))


@cache
def known(section: str, *names: str) -> frozenset[str]:
    return frozenset(word for name in names for _, word in tiers(section, name))


def mentions(text: str, among: frozenset[str]) -> bool:
    """Whether the text holds one of these words, or its plural. Chinese has no spaces to tell them by."""
    found = tokens(text)
    if any(token in among or token.removesuffix("s") in among for token in found):
        return True
    runs = [token for token in found if token >= "\u4e00"]
    return any(word in run for run in runs for word in among if word >= "\u4e00")


def _any_of(name: str) -> str:
    listed = (phrase for language in LANGUAGES.values() for phrase in phrases(language["cells"].get(name, "")))
    return "|".join(sorted({re.escape(fold(phrase)) for phrase in listed}, key=lambda word: (-len(word), word)))


YES, NO, NOTHING = known("cells", "yes"), known("cells", "no"), known("cells", "nothing")
TOTAL = re.compile(rf"\W*(?:{_any_of('total')})\b")
PIECES = _any_of("pieces")
PRIORITIES = {
    word: rank for rank, name in enumerate(("low", "normal", "high", "urgent"), -1) for word in known("cells", name)
}
UNITS = {word: unit for unit in LANGUAGES["en"]["units"] for word in known("units", unit)}
MONTHS = tuple(
    " ".join(names)
    for names in zip(*(phrases(fold(them["months"])) for them in LANGUAGES.values() if "months" in them), strict=True)
)
