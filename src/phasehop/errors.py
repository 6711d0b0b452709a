"""The one exception for bad input, and helpers that word it."""

import difflib
import errno
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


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


class InputWarning(UserWarning):
    """Input is taken in the usual way, which may not be what was meant. The message names the setting that settles it.

    Example:
        >>> import pathlib, warnings, phasehop as ph
        >>> _ = pathlib.Path("half.txt").write_text("0 0.5\\n0 0\\n")
        >>> with warnings.catch_warnings(action="error", category=ph.InputWarning):
        ...     ph.read_network("half.txt")  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        phasehop.errors.InputWarning: half.txt: only one triangle of the matrix is filled, ...
        >>> ph.read_network("half.txt", directed=False).matrix.nnz
        2
    """


def warn_of_input(message: str) -> None:
    """Give an InputWarning, at the line of the user's own code that led to it."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("phasehop."):
        frame = frame.f_back
        if frame.f_globals.get("__name__") is None:  # A Snakefile. Python would drop a warning from there.
            break
        level += 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect the messages of InputWarnings, each once, instead of showing them."""
    messages: list[str] = []
    with warnings.catch_warnings(action="always", category=InputWarning):
        show = warnings.showwarning

        def hold(message: Warning | str, category: type[Warning], *details: Any, **named: Any) -> None:
            if not issubclass(category, InputWarning):
                show(message, category, *details, **named)
            elif str(message) not in messages:
                messages.append(str(message))

        warnings.showwarning = hold
        yield messages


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
