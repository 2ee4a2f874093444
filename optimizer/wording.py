"""Wording that every package may use. It is here because `sawfloor --help` loads no other package."""


def counted(count: int, noun: str) -> str:
    """1 board, 1,200 boards"""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
