"""Starting a project, and entering single figures."""

from pathlib import Path
from typing import Self

from fiskal.verbs.base import File, Opened, verb


class Entering(Opened):
    @classmethod
    @verb
    def init(cls, path: File, *, empty: bool = False) -> Self:
        """Create a project, with the Swiss starter figures in its inbox unless empty."""
        from fiskal.starter import create_project

        create_project(Path(path).expanduser(), empty)
        return cls(path)
