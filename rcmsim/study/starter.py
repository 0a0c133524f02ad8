"""The study that `rcmsim init` writes, and the examples that it copies."""

from __future__ import annotations

import re

from rcmsim.study.examples import EXAMPLES

STARTER = EXAMPLES / "scenarios" / "starter"


def _schema_file(name: str) -> dict[str, str]:
    return {f"{name}.schema.json": (EXAMPLES / f"{name}s" / f"{name}.schema.json").read_text("utf-8")}


def starter_files() -> dict[str, str]:
    """By name. The schemas go beside the files that name them."""
    files = {name: (STARTER / name).read_text("utf-8") for name in ("scenario.yaml", "worksheet.yaml", "lives.csv")}
    files = {name: re.sub(r"(?<=\$schema=)\S*/", "", text) for name, text in files.items()}
    return files | _schema_file("scenario") | _schema_file("worksheet")


def example_files() -> dict[str, bytes]:
    """By their paths, as the manual names them."""
    paths = (path for folder in ("scenarios", "worksheets") for path in sorted((EXAMPLES / folder).rglob("*")))
    return {path.relative_to(EXAMPLES).as_posix(): path.read_bytes() for path in paths if path.is_file()}
