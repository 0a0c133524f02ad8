"""Writing outputs whole or not at all, and never over an input."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rcmsim.common.errors import InputError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Before the work, so that a long run is not lost to a mistyped name."""
    paths, sources = [path for path in outputs if path is not None], list(inputs)
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError("two outputs have the same name. Give each its own.")
    for path in paths:
        with _told_plainly(path):
            if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
                raise InputError(f"{path}: this is one of the inputs, and would be lost. Choose another name.")
            if path.exists() and not path.is_file():
                raise InputError(f"{path}: this is a folder or a device. Name a file to write.")
            if not path.parent.is_dir():
                raise InputError(f"{path}: there is no folder {path.parent}. Create it first.")
            if any(path.with_name(lock).exists() for lock in (f"~${path.name}", f".~lock.{path.name}#")):
                raise InputError(f"{path}: the file is open in Excel or LibreOffice. Close it and try again.")
            if path.exists():
                path.open("r+b").close()
            _try_writing_in(path.parent)


def _try_writing_in(folder: Path) -> None:
    """Not with `tempfile`, which on Windows tries a folder that is denied two billion times."""
    probe = folder / f".{uuid.uuid4().hex}.draft"
    probe.touch(exist_ok=False)
    probe.unlink()


@contextmanager
def _told_plainly(path: Path | str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). If it is open in Excel, close it. "
            "Otherwise choose a folder that you may write in and that has room."
        ) from None


def make_folder(folder: Path) -> None:
    with _told_plainly(folder):
        folder.mkdir(parents=True, exist_ok=True)


@contextmanager
def written_whole(*paths: Path | None) -> Iterator[list[Any]]:
    """Gives a draft path for each. All take their places together when the block ends well, and none otherwise."""
    real = {path: Path(os.path.realpath(path)) for path in paths if path}
    drafts = {
        path: target.with_name(f".{target.stem[:100]}.{os.getpid()}.{i}.draft{target.suffix}")
        for i, (path, target) in enumerate(real.items())
    }
    try:
        with _told_plainly(" or ".join(map(str, real))):
            yield [drafts[path] if path else None for path in paths]
        for path, draft in reversed(drafts.items()):  # a workbook, which comes last, is the likeliest to be locked
            with _told_plainly(path):
                os.replace(draft, real[path])
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    return f"'{value}" if isinstance(value, str) and value != "-" and re.match(r"\s*[=+\-@]|[\t\r]", value) else value


def write_csv(path: Path, rows: Iterable[dict[str, Any]], columns: Sequence[str] | None = None) -> None:
    if columns is None:
        rows = list(rows)
        columns = list(dict.fromkeys(key for row in rows for key in row))
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_inert, columns))
        writer.writerows([_inert(row.get(key)) for key in columns] for row in rows)
    content = path.read_bytes()
    if not content.isascii():  # without the mark, Excel would read it in the local code page
        path.write_bytes(codecs.BOM_UTF8 + content)


def as_csv(headings: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """For a table that is small enough to hold as text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in (headings, *rows))
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"


def refuse_to_replace(paths: Iterable[Path]) -> None:
    """For files that people go on to edit."""
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise InputError(f"{taken[0]}: it exists and may hold your work, so nothing was written. Choose another name.")


def write_files(files: Mapping[Path, str | bytes]) -> None:
    with written_whole(*files) as drafts:
        for draft, content in zip(drafts, files.values(), strict=True):
            if isinstance(content, bytes):
                draft.write_bytes(content)
            else:
                draft.write_text(content, "utf-8", errors="replace")
