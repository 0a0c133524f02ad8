"""A study to a workbook and back. These serve the command line, and are not part of the public interface."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from rcmsim.common.errors import InputError
from rcmsim.model.fits import AdjustedFit
from rcmsim.model.project import Project, refuse_what_needs_a_scenario
from rcmsim.records.files.cells import shown
from rcmsim.records.register.as_rows import EMPTY_REGISTER, answers_for, register_columns
from rcmsim.records.study_book import StudyBook
from rcmsim.reporting.files import as_csv
from rcmsim.reporting.workbook.study import study_workbook
from rcmsim.study.book import layout
from rcmsim.study.book.from_cells import StudyFromCells
from rcmsim.study.book.to_cells import cells_of
from rcmsim.study.loading import beside
from rcmsim.study.settings import value_at
from rcmsim.study.source import Source, Trail
from rcmsim.study.writing import as_yaml, free_name, relative, slug, with_tables_moved


class FilesOfStudy(NamedTuple):
    texts: dict[Path, str]
    modes: int
    notes: list[str]


def workbook_of(project: Project, folder: Path) -> bytes:
    """For a workbook in that folder, from which it names the files of records."""
    study = project.study
    if study.lone_worksheet:
        refuse_what_needs_a_scenario(study)
    for source in study.sources:
        for trail, option in source.options.items():
            if any(isinstance(value_at(source.data, trail[:end]), AdjustedFit) for end in range(len(trail))):
                raise InputError(f"{option}: a workbook cannot hold a change to a fitted parameter. Leave it out.")
    tables = {name: own.register for name, own in project.fleets.items() if own.register}
    sheets = {name: f"{layout.REGISTER} {at}".removesuffix(" 1") for at, name in enumerate(tables, start=1)}
    registers = {sheets[name]: register_columns(table) for name, table in tables.items()}
    return study_workbook(
        cells_of(study, folder, sheets), registers or {layout.REGISTER: dict.fromkeys(EMPTY_REGISTER, [])}
    )


def files_of(book: StudyBook, out: Path) -> FilesOfStudy:
    """The study is loaded from the cells first, so that every fault is told by its cell."""
    built = StudyFromCells(book.rows(), out)
    files = {
        source.path: (source, values) for source, values in [(built.top, built.values), *built.worksheets.values()]
    }
    in_book = Source(book.path, {}, {})
    for _, values in files.values():
        values.update(with_tables_moved(values, lambda name: relative(beside(in_book, name), out.parent)))
    by_name = {path.name: replace(source, data=values) for path, (source, values) in files.items()}
    with tempfile.TemporaryDirectory() as folder:
        for index, (trail, row) in enumerate(built.rows_with_registers.items()):
            sheet, kept = book.register(row[layout.ITS_REGISTER]), Path(folder, f"{index}.yaml")
            rows = [list(map(shown, cells)) for _, cells in sheet.rows() if any(cells)] or [[]]
            answers = answers_for(rows[0], (cells[0] for cells in rows[1:]))
            kept.write_text(as_yaml({"sheet": sheet.sheet, **answers}, ""), "utf-8")
            _section(built.values, trail).update(register=str(book.path.resolve()), columns=str(kept))
            built.top.came_from((*trail, "register"), row.at(layout.ITS_REGISTER))
        project = Project.load(out, strict=False, read=lambda path: by_name[path.name])
    texts, notes, taken = {}, list[str](), {path.stem.casefold() for path in files}
    for trail in built.rows_with_registers:
        group = str(trail[1]) if len(trail) > 1 else ""
        register, section = project.fleets[group].register, _section(built.values, trail)
        assert register
        columns, stem = register_columns(register), f"{out.stem}-{slug(group)}".rstrip("-")
        section["register"] = f"{free_name(f'{stem}-register', taken)}.csv"
        texts[out.with_name(section["register"])] = as_csv(list(columns), zip(*columns.values(), strict=True))
        del section["columns"]
        if answers := answers_for(columns, register.names):
            section["columns"] = f"{free_name(f'{stem}-register-columns', taken)}.yaml"
            texts[out.with_name(section["columns"])] = as_yaml(answers, "How to read the register.")
        notes += register.table.notes()
    texts = {path: as_yaml(values, "") for path, (_, values) in files.items()} | texts
    return FilesOfStudy(texts, len(project.study.modes), [*book.notes(), *notes])


def _section(values: dict[str, Any], trail: Trail) -> dict[str, Any]:
    for step in trail:
        values = values.setdefault(str(step), {})
    return values
