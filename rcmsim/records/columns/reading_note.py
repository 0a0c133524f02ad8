"""The one line that says how a table was read."""

from __future__ import annotations

from collections.abc import Sequence

from rcmsim.common.words import listed


class ReadingNote(str):
    """It keeps its parts, so that several readings of one table can share a line."""

    table: str
    uses: str
    unused: tuple[str, ...]

    def __new__(cls, table: str, uses: str, unused: Sequence[str]) -> ReadingNote:
        """`table` names the file and its form, and `uses` says in whole clauses what was taken from it."""
        note = super().__new__(
            cls, f"{table}; {uses}{f'. Columns not used: {listed(unused, most=100)}' if unused else ''}."
        )
        note.table, note.uses, note.unused = table, uses, tuple(unused)
        return note

    def __getnewargs__(self) -> tuple[str, str, tuple[str, ...]]:  # type: ignore[override]
        return self.table, self.uses, self.unused

    def followed_by(self, words: str) -> ReadingNote:
        return ReadingNote(self.table, self.uses + words, self.unused)

    def together_with(self, other: ReadingNote) -> ReadingNote:
        """A column is unused only if neither reading used it."""
        unused = [name for name in self.unused if name in other.unused]
        return ReadingNote(self.table, self.uses if other.uses in self.uses else f"{self.uses}. {other.uses}", unused)
