"""Puts the program's messages in Python's terms."""

import re
import warnings
from collections.abc import Collection, Iterable


class InputWarning(UserWarning):
    """Something about the vectors, depth or scene may make the result wrong."""


def reworded(text: str, keywords: Collection[str]) -> str:
    """Names a keyword argument wherever the text names its command-line option."""

    def keyword(option: re.Match[str]) -> str:
        name = option["name"].replace("-", "_")
        return f"`{name}`" if name in keywords else option[0]

    return re.sub(r"(?<![\w/\\.-])(')?--(?P<name>[a-z]+(-[a-z]+)*)(?(1)( <[^>]*>)?'|(?![\w/\\]))", keyword, text)


def warn(texts: Iterable[str], keywords: Collection[str], depth: int) -> None:
    """`depth` is the number of this package's functions between the user's line and this one."""
    for text in texts:
        warnings.warn(reworded(text, keywords), InputWarning, stacklevel=depth + 2)
