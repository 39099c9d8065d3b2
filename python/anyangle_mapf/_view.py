"""Pages and pictures."""

import os
from dataclasses import dataclass, field
from typing import Literal, TypedDict

from . import _native
from ._errors import OptionError
from ._types import File

Theme = Literal["auto", "light", "dark"]


class ViewOptions(TypedDict, total=False):
    """The keyword arguments of `view`, which are the attributes of `View`."""

    title: str
    at: float | None
    duration: float | None
    theme: Theme | None
    height: int


@dataclass(frozen=True)
class View:
    """A drawing, made by the `view` of a map, an instance or a solution. A notebook shows it inline."""

    _problem: _native.Problem = field(repr=False)
    _plans: tuple[tuple[str, _native.Plan | _native.Recording | _native.ShiftReport], ...] = field(
        default=(), repr=False
    )
    title: str = "Plan"
    at: float | None = None
    """The time of a still picture, at which the page opens paused."""
    duration: float | None = None
    """The seconds in which the whole plan plays."""
    theme: Theme | None = None
    height: int = 600
    """The pixels that the page takes in a notebook."""

    def html(self) -> str:
        """The interactive page, which needs no network and no other file."""
        return _native.render(self._problem, self._plans, self, "html")

    def svg(self) -> str:
        """The picture: still if `at` is given, and otherwise animated."""
        return _native.render(self._problem, self._plans, self, "svg")

    def save(self, file: File) -> None:
        """Writes the page (`.html`) or the picture (`.svg`)."""
        extension = os.path.splitext(file)[1].lower()
        if extension not in ("", ".html", ".htm", ".svg"):
            raise OptionError(f"{os.fspath(file)}: a view is a page (.html) or a picture (.svg)")
        _native.write(file, self.svg() if extension == ".svg" else self.html())

    def _repr_html_(self) -> str:
        return _native.render(self._problem, self._plans, self, "iframe")
