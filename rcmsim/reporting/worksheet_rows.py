"""The RCM information worksheet as rows, for the page and the workbook."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rcmsim.model.project import Project
from rcmsim.study.units import Quantity
from rcmsim.study.worksheet import FailureSpec, FunctionSpec, ModeSpec

HEADINGS = {
    "system": "System",
    "context": "Operating context",
    "age_unit": "Age unit",
    "function_id": "Function ID",
    "kind": "Function kind",
    "function": "Function",
    "failure_id": "Failure ID",
    "failure": "Functional failure",
    "id": "Mode ID",
    "cause": "Cause",
    "effect": "Effect",
    "detection": "Detection method",
    "evident": "Evident",
    "consequences": "Consequences",
    "tolerable_mtbf": "Tolerable MTBF (age unit)",
    "severity": "Severity",
    "occurrence": "Occurrence",
    "detectability": "Detectability",
    "covered_by": "Covered by",
    "redesign": "Redesign",
    "life": "Life model (age unit)",
}
"""`rcmsim import` knows every one of these."""


def worksheet_rows(project: Project) -> Iterator[dict[str, Any]]:
    """One for each mode, and for each function or failure that has none. A mode named again shows only its id."""
    study = project.study
    lives = {mode.id: mode.life for mode in project.fleet.modes}

    def of_mode(spec: ModeSpec, unit: str) -> dict[str, Any]:
        if study.modes[spec.id].spec is not spec:
            return {"id": spec.id, "again": True}
        as_written = {key: value for key, value in spec if key in HEADINGS}
        life, own_unit = lives.get(spec.id) if spec.life else None, spec.age_unit or unit
        usage = project.usage_of(study.modes[spec.id].group)
        if life and own_unit != unit:
            life = life.scaled(usage.age(Quantity(1.0, own_unit), unit))
        values = ", ".join(f"{name}: {value:.10g}" for name, value in life.parameters.items()) if life else ""
        return as_written | {
            "detection": "\n".join(spec.detection),
            "evident": "yes" if spec.evident else "no",
            "consequences": ", ".join(kind.replace("_", "-") for kind in spec.consequences),
            "tolerable_mtbf": spec.tolerable_mtbf and usage.age(spec.tolerable_mtbf.in_unit(own_unit), unit),
            "life": life
            and (
                f"{{constant: {life.mean:.10g}}}" if life.family == "constant" else f"{{{life.family}: {{{values}}}}}"
            ),
        }

    for index, sheet in enumerate(study.worksheets):
        top = {
            "system": sheet.system or study.sources[index + 1].path.stem,
            "context": sheet.context,
            "age_unit": sheet.age_unit,
        }
        for function in sheet.functions or [FunctionSpec.model_construct()]:
            of_function = top | {"function_id": function.id, "kind": function.kind, "function": function.statement}
            for failure in function.failures or [FailureSpec.model_construct()]:
                of_failure = of_function | {"failure_id": failure.id, "failure": failure.statement}
                yield from [of_failure | of_mode(spec, sheet.age_unit) for spec in failure.modes] or [of_failure]
    unit = study.scenario.age_unit or "h"
    for spec in study.scenario.modes:
        yield {"system": project.fleet.name, "age_unit": unit} | of_mode(spec, unit)
    for name, group in study.scenario.groups.items():
        yield from ({"system": name, "age_unit": unit} | of_mode(spec, unit) for spec in group.modes)
