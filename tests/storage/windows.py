"""An imitation of Windows' rule that an open file cannot be replaced, renamed or removed."""

import errno
import os
from collections import Counter
from pathlib import Path

import psutil

from evac_studio.storage import sharing


class WindowsRules:
    """Files that this process has open count, and so do those of `held`: for each name, how often it is refused."""

    def __init__(self, monkeypatch):
        self.held = Counter()
        self.scanning = False
        self._scanned = set()
        monkeypatch.setattr(sharing, "OPEN_FILES_ARE_LOCKED", True)
        monkeypatch.setattr(sharing, "_PAUSES", (0,) * len(sharing._PAUSES))
        for name in ("replace", "rename", "unlink"):
            monkeypatch.setattr(os, name, self._guarded(getattr(os, name), is_rename=name == "rename"))

    def _guarded(self, operation, is_rename):
        def guarded(*paths, **options):
            open_here = {each.path for each in psutil.Process().open_files()}
            for path in filter(os.path.isfile, paths):
                if self._is_held(Path(path)) or os.path.realpath(path) in open_here:
                    raise PermissionError(errno.EACCES, "The process cannot access the file", str(path))
            if is_rename and paths[0] != paths[1] and os.path.lexists(paths[1]):
                raise FileExistsError(errno.EEXIST, "Cannot create a file when that file already exists")
            return operation(*paths, **options)

        return guarded

    def _is_held(self, path):
        """With `scanning`, each file is also refused once, as when a virus scanner looks at it."""
        if self.scanning and path not in self._scanned:
            self._scanned.add(path)
            return True
        self.held[path.name] -= 1
        return self.held[path.name] >= 0
