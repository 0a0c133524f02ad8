"""What every result offers: plain data for JSON, flat rows for CSV, and a pandas view of those rows."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[float], None]
"""Called with the share of the work that is done."""


def no_progress(share: float) -> None:
    """The `Progress` of a caller that shows none."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """For a part of the work, which fills that stretch of the bar."""
    return lambda share: progress(start + share * (end - start))


@dataclass(frozen=True)
class Bounds:
    """A value fitted to data, with its confidence bounds."""

    estimate: float
    low: float | None
    high: float | None


class Result(ABC):
    """Each kind of result is a frozen dataclass."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    notes: tuple[str, ...]

    def _data(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.repr}

    @abstractmethod
    def _rows(self) -> list[dict[str, Any]]: ...

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return as_data({**self._data(), "notes": self.notes})

    def to_rows(self) -> list[dict[str, Any]]:
        """What the command writes as CSV: one flat dictionary for each row."""
        return [_flat(as_data(row)) for row in self._rows()]

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.to_rows())


def as_data(value: Any) -> Any:
    """Dictionaries, lists and plain values only, as strict JSON wants. A field with `repr=False` is internal."""
    if is_dataclass(value):
        return {field.name: as_data(getattr(value, field.name)) for field in fields(value) if field.repr}
    if isinstance(value, dict):
        return {key: as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_data(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return as_data(value.tolist()) if hasattr(value, "tolist") else value


def _flat(row: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in row.items():
        if isinstance(value, dict):
            flat.update(_flat(value, f"{prefix}{key}_"))
        else:
            flat[prefix + key] = value
    return flat
