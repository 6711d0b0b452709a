"""The one exception for bad input, and helpers that word it."""

import difflib
import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place, the cause and, where there is one, the remedy.

    Example:
        >>> import phasehop as ph
        >>> try:
        ...     ph.Model(m=1, omega=1)
        ... except ph.InputError as error:
        ...     print(error)
        m must be at least 2, not 1.
    """


class KeywordError(InputError, TypeError):
    """An unknown or missing keyword, which Python programs expect to be a TypeError."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them all."""
    known = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f"Did you mean '{known[close[0]]}'?" if close else f"Choose from: {', '.join(known.values())}."


def choose(name: str, word: object, choices: Iterable[str]) -> str:
    """The choice that `word` spells, in any letter case."""
    choices = list(choices)
    if isinstance(word, str) and word in choices:
        return word
    for choice in choices:
        if isinstance(word, str) and word.strip().lower() == choice.lower():
            return choice
    raise InputError(f"unknown {name} {word!r}. {suggest(word, choices)}")


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def explain(error: InputError | OSError) -> str:
    """The one line that a user sees."""
    if isinstance(error, InputError):
        return str(error)
    cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"{cause}. Free some disk space, then run the same command: finished work is kept."
    return f"{cause}."
