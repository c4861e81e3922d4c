"""Files appear whole or not at all, and an earlier result stays until its successor is complete."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from types import TracebackType

from ._errors import InputError

# What GDAL and SQLite keep beside a file. Left there, they would describe the earlier one.
_COMPANIONS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
_SHAPEFILE_COMPANIONS = (".prj", ".qpj", ".qix", ".sbn", ".sbx", ".cpg")


class Staging:
    """Hidden folders beside the destinations, whose files `commit` moves into place."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def __enter__(self) -> Staging:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)

    def path_for(self, destination: Path) -> Path:
        """Where to write in place of the destination. The name is the same, as formats need."""
        parent = destination.absolute().parent
        if parent not in self._folders:
            try:
                parent.mkdir(parents=True, exist_ok=True)
                self._folders[parent] = Path(tempfile.mkdtemp(prefix=".underfoot-", dir=parent))
            except OSError as error:
                raise unwritable(destination, error) from error
        return self._folders[parent] / destination.name

    def commit(self) -> None:
        """Move every file into place or, if one cannot be, put the earlier ones back."""
        done: list[tuple[Path, Path]] = []
        for parent, folder in self._folders.items():
            files = sorted(folder.iterdir())
            targets = [parent / file.name for file in files]
            stale = {old for target in targets for old in (target, *_companions(target))}
            moves = [(old, folder / f"{old.name}.earlier") for old in stale if old.is_file()]
            for source, target in [*moves, *zip(files, targets)]:
                try:
                    done.append((source.replace(target), source))
                except OSError as error:
                    for now, before in reversed(done):
                        now.replace(before)
                    raise unwritable(parent / source.name, error) from error


def _companions(file: Path) -> list[Path]:
    names = [file.with_name(file.name + ending) for ending in _COMPANIONS]
    if file.suffix.lower() == ".shp":
        names += [file.with_suffix(suffix) for suffix in _SHAPEFILE_COMPANIONS]
    return names


def unwritable(destination: Path | str, error: Exception | str) -> InputError:
    cause = getattr(error, "strerror", None) or str(error)
    return InputError(
        f"Could not write {destination}: {cause.rstrip('.')}. Check that the folder is writable, "
        "that the disk has room, and that no program has the file open."
    )
