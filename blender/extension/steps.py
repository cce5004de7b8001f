"""A job is a generator of the renders that it needs, so that it runs alike with and without a window."""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import TypeAlias


class Cancelled(Exception):
    """Thrown into a job when the user stops a render."""


class Failure(Exception):
    """Its text says what the user can do."""


@dataclass(frozen=True)
class Render:
    """A call of Blender's Render operator."""

    label: str
    arguments: dict[str, bool | int] = field(default_factory=dict)


Steps: TypeAlias = Generator[Render, None, None]
