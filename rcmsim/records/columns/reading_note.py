"""The one line that says how a table was read."""

from __future__ import annotations

from collections.abc import Sequence

from rcmsim.common.words import listed


class ReadingNote(str):
    """It keeps its parts, so that several readings of one table can share a line."""

    table: str
    uses: str
    unused: tuple[str, ...]
    remarks: tuple[str, ...]

    def __new__(cls, table: str, uses: str, unused: Sequence[str], remarks: Sequence[str] = ()) -> ReadingNote:
        """`table` names the file and its form, `uses` says what each column was taken as, and `remarks` are clauses."""
        not_used = f" Columns not used: {listed(unused, most=100)}." if unused else ""
        note = super().__new__(cls, f"{table}, taking {'; '.join([uses, *remarks])}.{not_used}")
        note.table, note.uses, note.unused, note.remarks = table, uses, tuple(unused), tuple(remarks)
        return note

    def __getnewargs__(self) -> tuple[str, str, tuple[str, ...], tuple[str, ...]]:  # type: ignore[override]
        return self.table, self.uses, self.unused, self.remarks

    def followed_by(self, words: str) -> ReadingNote:
        """The remarks go into brackets, so that the words are not read as part of the last one."""
        remarks = f" ({'; '.join(self.remarks)})" if self.remarks else ""
        return ReadingNote(self.table, self.uses + remarks + words, self.unused)

    def together_with(self, other: ReadingNote) -> ReadingNote:
        """A column is unused only if neither reading used it."""
        uses = self.uses if other.uses in self.uses else f"{self.uses}; then {other.uses}"
        unused = [name for name in self.unused if name in other.unused]
        return ReadingNote(self.table, uses, unused, (*self.remarks, *other.remarks))
