"""Keeping compiled code between runs, in the user's cache folder, which also serves a read-only installation.

This takes the place of numba's own cache. That one does not notice a change in the rules that a function calls, runs
whatever a damaged file holds, stops the run when the disk is full, and on Windows hangs on a folder that is denied.
"""

from __future__ import annotations

import hashlib
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

log = logging.getLogger("rcmsim.compiling")
"""Told of each function that has to be compiled."""
_PACKAGE = Path(__file__).parent.parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def digest_of_sources(group: str) -> str:
    """Of all that the compiled code of the sub-package `group` is made from. Line ends do not count."""
    digest = hashlib.sha256()
    sources = {
        source for name in ("common", "model", "simulation", group) for source in (_PACKAGE / name).rglob("*.py")
    }
    for source in sorted({*sources, _PACKAGE / "study" / "units.py"}, key=Path.as_posix):
        digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def cache_folder(group: str) -> Path:
    import platformdirs

    home = os.environ.get("RCMSIM_CACHE") or platformdirs.user_cache_dir("rcmsim", appauthor=False)
    return Path(home, f"{group}-{digest_of_sources(group)}")


def is_cached(module: str) -> bool:
    with suppress(OSError):
        return any(cache_folder(module.split(".")[1]).glob(f"{module.rpartition('.')[2]}.*.nbc"))
    return False


class CompileCache:
    """For one function, with the methods that numba calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.module, self.name = function.__module__, function.__name__
        self.cache_path = cache_folder(self.module.split(".")[1])

    def _path(self, signature: Any, codegen: Any) -> Path:
        import numba

        key = repr((signature, codegen.magic_tuple(), sys.version, numba.__version__, numba.config.BOUNDSCHECK))
        stem = f"{self.module.rpartition('.')[2]}.{self.name}"
        return self.cache_path / f"{stem}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        with suppress(Exception):  # whatever is wrong with the file, compiling again mends it
            content = self._path(signature, context.codegen()).read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(code).digest() == checksum:
                return CompileResult._rebuild(context, *pickle.loads(code))
        log.info("Compiling %s.%s", self.module, self.name)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        from numba.core.serialize import dumps

        if result.library.has_dynamic_globals:
            return
        path, code = self._path(signature, result.codegen), dumps(result._reduce())
        draft = path.with_name(f"{uuid.uuid4().hex}.draft")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            os.replace(draft, path)
        except OSError as error:
            log.warning(
                "The compiled code cannot be kept in %s (%s), so the next run will compile again. "
                "Set RCMSIM_CACHE to a folder that you may write in and that has room.",
                self.cache_path.parent,
                error.strerror,
            )
            with suppress(OSError):
                draft.unlink()
