"""What is varied: a path in the study, and the values that it takes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rcmsim.common.errors import InputError
from rcmsim.common.words import about, plain
from rcmsim.fleet.project import Project
from rcmsim.study.ranges import parse_values
from rcmsim.study.settings import Setting
from rcmsim.study.source import fixed_word, parse

Value = float | str
_WHOLE = re.compile(r"crews\..*|spares\..*\.stock|fleet\.size|planning\.periods")
_SCALE = re.compile(r"(?:^|(?<=[,:]))\s*[xX×*]\s*(?=[\d.])")
_GUESSED, _FITTED = (0.5, 2.0), (0.8, 1.25)


@dataclass(frozen=True)
class Parameter:
    path: str
    values: tuple[Value, ...]
    """Numbers, or text where they are words or distributions."""
    scaled: bool = False
    unit: str | None = None

    @classmethod
    def parse(cls, written: str) -> Parameter:
        path, _, values = (part.strip() for part in written.partition("="))
        if not path or not values:
            raise InputError(f"--vary {written}: write PATH=VALUES, such as emergency.downtime_rate=100:2000:100.")
        if fixed_word(path.split(".")[0]) == "simulation":
            raise InputError(f"--vary {path}: every point must be simulated alike. Use --set for this one.")
        scaled = bool(_SCALE.search(values))
        if not scaled and re.match(r"[A-Za-z{]", values):
            items = parse(f"[{values}]", f"--vary {written}")[0]
            return cls(path, tuple(_flow(item) for item in items))
        if scaled and ":" not in values and len(_SCALE.findall(values)) != len(values.strip(",").split(",")):
            raise InputError(f"--vary {written}: put x before every value, or before none.")
        bare = _SCALE.sub("", values)
        found = parse_values(bare.replace(":", ",") if bare.count(":") == 1 else bare, f"--vary {path}:")
        if len(units := {own.unit for own in found}) > 1:
            raise InputError(f"--vary {written}: give every value in the same unit.")
        return cls(path, tuple(dict.fromkeys(own.value for own in found)), scaled, units.pop())

    @property
    def numbers(self) -> list[float]:
        return sorted(value for value in self.values if not isinstance(value, str))

    @property
    def name(self) -> str:
        return path_in_words(self.path)

    @property
    def whole(self) -> bool:
        return bool(_WHOLE.fullmatch(self.path.casefold())) and not self.scaled

    def shown(self, value: Value) -> Value:
        """As it would be typed."""
        if isinstance(value, str) or not (self.scaled or self.unit):
            return value
        return f"x{value:.12g}" if self.scaled else f"{value:.12g} {self.unit}"

    def in_words(self, value: float) -> str:
        amount = plain(value) if self.whole else f"about {about(value)}"
        return f"{amount} times its present value" if self.scaled else f"{amount} {self.unit or ''}".strip()

    def setting(self, value: Value) -> Setting:
        shown = self.shown(value)
        return Setting.parse(f"{self.path}={shown if isinstance(shown, str) else format(shown, '.15g')}", "--vary")

    def extremes(self) -> Parameter:
        ends = (self.numbers[0], self.numbers[-1]) if self.numbers else (self.values[0], self.values[-1])
        if ends[0] == ends[1]:
            raise InputError(
                f"--vary {self.path}: this method needs a low and a high value, as in 100:2000 or x0.5,x2."
            )
        return replace(self, values=ends)


def path_in_words(path: str) -> str:
    """modes.cooling.corrective.labour_rate is the "cooling repair labour rate"."""
    *owners, key = re.sub(r"^(modes\.(.*\.tasks\.)?|tasks\.)", "", path).split(".")
    return " ".join(
        [*({"corrective": "repair", "then": "follow-up"}.get(own, own) for own in owners), key.replace("_", " ")]
    )


def _flow(item: object) -> str:
    if isinstance(item, dict):
        return "{" + ", ".join(f"{key}: {_flow(value)}" for key, value in item.items()) + "}"
    return str(item)


def usual_guesses(project: Project, modes: list[str]) -> Iterator[Parameter]:
    """Waits, downtime rates and job costs, halved and doubled, and life parameters a fifth either way."""
    study = project.study
    for name in ("emergency", "scheduled"):
        given = getattr(study.scenario, name)
        yield from (
            Parameter(f"{name}.{key}", _GUESSED, True) for key in ("wait", "downtime_rate") if getattr(given, key)
        )
    for mode in (mode for mode in project.fleet.modes if mode.id in modes):
        written = study.modes[mode.id]
        for trail, job in written.jobs():
            owner = (
                f"modes.{mode.id}.corrective" if len(trail) == 1 else f"tasks.{written.spec.task_ids[int(trail[1])]}"
            )
            for key in ("overhead", "parts", "labour_rate", "duration", "wait"):
                if getattr(job, key):
                    yield Parameter(f"{owner}{'.then' * (len(trail) == 3)}.{key}", _GUESSED, True)
        yield Parameter(f"modes.{mode.id}.life", _FITTED, True)
        spec = written.spec.life
        spreads = (
            mode.life.parameters if not spec or spec.fit or not spec.lognormal else spec.lognormal.model_fields_set
        )
        yield from (
            Parameter(f"modes.{mode.id}.life.{key}", _FITTED, True)
            for key in ("shape", "sigma", "sd")
            if key in spreads
        )
        if mode.demand_interval:
            yield from (Parameter(f"modes.{mode.id}.demand.{key}", _GUESSED, True) for key in ("mean_interval", "cost"))
