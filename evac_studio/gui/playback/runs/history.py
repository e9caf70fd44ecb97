"""The folder where the window records its runs. The latest are kept, so that a crash loses none."""

import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile

from evac_studio.errors import InputError
from evac_studio.storage.temporary import unique_word

_MOST_RUNS = 10
_MOST_BYTES = 2 * 1024**3
_LOCK = "in-use.lock"
_NAME = re.compile(r"(\d{4}-\d\d-\d\d) (\d\d)(\d\d)(\d\d) (.*) \w+")


class RunHistory:
    def __init__(self, root: Path) -> None:
        self._root = root

    def new_folder(self, name: str) -> Path:
        folder = self._root / f"{time.strftime('%Y-%m-%d %H%M%S')} {file_name(name)} {unique_word()}"
        try:
            folder.mkdir(mode=0o700, parents=True)
            return folder
        except OSError as error:
            raise InputError(
                f"Cannot record the run in {self._root}: {error.strerror}. Check its permissions and free space."
            ) from error

    def hold(self, folder: Path) -> QLockFile | None:
        """Keeps a folder of ours from being pruned, by any window, for as long as the lock lives."""
        lock = QLockFile(str(folder / _LOCK))
        lock.setStaleLockTime(0)
        return lock if folder.parent == self._root and lock.tryLock(0) else None

    def recent(self) -> list[tuple[str, Path]]:
        """Titles and folders, the newest first."""
        found = [(_NAME.fullmatch(folder.name), folder) for folder in self._folders() if any(folder.glob("*/*"))]
        return [("{4}, {0} {1}:{2}:{3}".format(*name.groups()), folder) for name, folder in found if name]

    def prune(self) -> None:
        total = kept = 0
        for folder in self._folders():
            with suppress(OSError):
                size = sum(file.stat().st_size for file in folder.glob("*/*"))
                total, kept = total + size, kept + bool(size)
                is_spare = not size or kept > _MOST_RUNS or (total > _MOST_BYTES and kept > 1)
                if is_spare and (lock := self.hold(folder)):
                    lock.unlock()
                    shutil.rmtree(folder)

    def _folders(self) -> list[Path]:
        return sorted((each for each in self._root.glob("*") if _NAME.fullmatch(each.name)), reverse=True)


def file_name(name: str) -> str:
    """A scenario's name, made safe for any file system."""
    return re.sub(r"[^\w\-]+", " ", name)[:40].strip() or "evacuation"
