"""`report --watch`. It polls, which works on any file system and with editors that save by renaming."""

import time
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NoReturn

import click

from reldsl.cli.common import complain
from reldsl.diagnostics import ModelError

_POLL_SECONDS, _MOST_FILES = 0.25, 2000
_INPUT_SUFFIXES = (".rel", ".csv", ".tsv", ".txt", ".xlsx")

Stamps = dict[Path, tuple[int, int, int]]


class Watcher:
    def __init__(self, model: Path, template: Path | None, output: Path) -> None:
        self._model, self._template, self._output = model, template, output
        # What the model read when it last compiled.
        self.inputs: list[Path] = []

    def keep_building(self, build: Callable[[], object]) -> NoReturn:
        while True:
            # Taken first, so that a save during the build is not missed.
            before, is_broken = self._stamps(True), False
            try:
                build()
            except ModelError as problem:
                complain(str(problem))
                is_broken = True
            seen = {path: before.get(path, stamp) for path, stamp in self._stamps(is_broken).items()}
            click.echo("Watching for changes; Ctrl-C stops.")
            while self._stamps(is_broken) == seen:
                time.sleep(_POLL_SECONDS)
            # An editor may save in several steps.
            time.sleep(_POLL_SECONDS)

    def _stamps(self, with_neighbours: bool) -> Stamps:
        """A broken model does not tell what it would read, so then the likely files near it are watched too."""
        paths = [self._model, *self.inputs, *(islice(self._template.rglob("*"), _MOST_FILES) if self._template else ())]
        for pattern in ("*", "*/*") if with_neighbours else ():
            near = islice(self._model.parent.glob(pattern), _MOST_FILES)
            paths += (path for path in near if path.suffix.lower() in _INPUT_SUFFIXES)
        stamps: Stamps = {}
        for path in {path.resolve() for path in paths} - {self._output.resolve()}:
            with suppress(OSError):
                status = path.stat()
                stamps |= {} if path.is_dir() else {path: (status.st_mtime_ns, status.st_size, status.st_ino)}
        return stamps
