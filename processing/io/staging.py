"""Hidden folders in which files are written, and the move that puts all of them in place or none."""

from __future__ import annotations

import errno
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...core.base.errors import InputError

#: Files beside another that describe its earlier contents.
_STALE = ("{name}-wal", "{name}-shm", "{name}.aux.xml")


class Stage:
    """A hidden folder beside a destination. What is written at `path`, or beside it, moves to `final`'s folder."""

    def __init__(self, final: Path) -> None:
        self.final = final
        # Not mkdtemp: on Windows, files keep the owner-only rights of such a folder when they are moved.
        self._folder = final.parent / f".unfinished-{uuid.uuid4().hex[:8]}"
        self.path = self._folder / "new" / final.name
        self.path.parent.mkdir(parents=True)
        #: Every rename so far, as its source and target.
        self._moves: list[tuple[Path, Path]] = []
        self._made: list[Path] = []
        self._holds_earlier_files = False

    def put_in_place(self) -> None:
        """Move the files, the main one last. Those that they replace are kept until `discard`."""
        for file in sorted(self.path.parent.iterdir(), key=lambda file: file == self.path):
            self._place(file, self.final.parent / file.name)

    def _place(self, file: Path, target: Path) -> None:
        if target.exists() and target.is_dir() != file.is_dir():
            raise OSError(errno.EEXIST, "a file and a folder would have the same name", str(target))
        if file.is_dir():
            if not target.exists():
                target.mkdir()
                self._made.append(target)
            for child in sorted(file.iterdir()):
                self._place(child, target / child.name)
            return
        stale = [target.with_name(pattern.format(name=target.name)) for pattern in _STALE]
        index = [target.with_suffix(".qix")] if target.suffix.lower() == ".shp" else []
        try:
            for earlier in filter(Path.is_file, (target, *stale, *index)):
                self._move(earlier, self._folder / f"earlier-{len(self._moves)}-{earlier.name}")
            self._move(file, target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(target)) from None

    def _move(self, source: Path, target: Path) -> None:
        source.replace(target)
        self._moves.append((source, target))

    def take_back(self) -> Path | None:
        """Undo `put_in_place`. If some file cannot be moved back, the folder that holds the earlier ones."""
        for source, target in reversed(self._moves):
            try:
                target.replace(source)
            except OSError:
                self._holds_earlier_files = True
        for folder in reversed(self._made):
            if not any(folder.iterdir()):
                folder.rmdir()
        return self._folder if self._holds_earlier_files else None

    def discard(self) -> None:
        """Remove the hidden folder."""
        if not self._holds_earlier_files:
            shutil.rmtree(self._folder, ignore_errors=True)


@contextmanager
def in_place(stages: Sequence[Stage]) -> Iterator[None]:
    """Put every stage's files in place. If that fails, or the block does, the earlier files come back."""
    try:
        for stage in stages:
            stage.put_in_place()
        yield
    except BaseException as error:
        kept = [f'"{folder}"' for stage in reversed(stages) if (folder := stage.take_back())]
        if kept:
            raise InputError(
                f"The outputs could not be written ({error}), and not every earlier file could be put back. "
                f"Close the programs that have them open, and fetch them from {', '.join(kept)}."
            ) from None
        raise
