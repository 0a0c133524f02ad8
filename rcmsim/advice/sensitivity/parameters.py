"""What is varied: a path in the study, and the values that it takes."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from rcmsim.common.errors import InputError
from rcmsim.study.ranges import parse_values
from rcmsim.study.settings import Setting, is_money, is_share
from rcmsim.study.source import fixed_word, parse

Value = float | str
_WHOLE = re.compile(r"crews\.[^.]*|.*\.(stock|quantity|size|needed)|planning\.periods")
_SCALE = re.compile(r"(?:^|(?<=[,:]))\s*[xX×*]\s*(?=[\d.])")


@dataclass(frozen=True)
class Parameter:
    path: str
    values: tuple[Value, ...]
    """Numbers, or text where they are words or distributions."""
    scaled: bool = False
    unit: str | None = None
    present: float | None = None
    """The value in the study, where it is known and the values are not factors."""

    @classmethod
    def parse(cls, path: str, values: str) -> Parameter:
        written, path, values = f"{path}={values}", path.strip(), values.strip()
        if not path or not values:
            raise InputError(f"--vary {written}: write PATH=VALUES, such as emergency.downtime_rate=100:2000:100.")
        if fixed_word(path.split(".")[0]) == "simulation":
            raise InputError(f"--vary {path}: every point must be simulated alike. Use --set for this one.")
        scaled = bool(_SCALE.search(values))
        if not scaled and re.match(r"[A-Za-z{]", values):
            items = parse(f"[{values}]", f"--vary {written}").data
            return cls(path, tuple(_flow(item) for item in items))
        if scaled and ":" not in values and len(_SCALE.findall(values)) != len(values.strip(",").split(",")):
            raise InputError(f"--vary {written}: put x before every value, or before none.")
        bare = _SCALE.sub("", values)
        key, listed = path.rpartition(".")[2], bare.replace(":", ", ") if bare.count(":") == 1 else bare
        found = parse_values(listed, f"--vary {path}:", share=scaled or is_share(key), money=is_money(key))
        if len(units := {quantity.unit for quantity in found}) > 1:
            raise InputError(f"--vary {written}: give every value in the same unit.")
        return cls(path, tuple(dict.fromkeys(quantity.value for quantity in found)), scaled, units.pop())

    @property
    def numbers(self) -> list[float]:
        return sorted(value for value in self.values if not isinstance(value, str))

    @property
    def whole(self) -> bool:
        return bool(_WHOLE.fullmatch(self.path.casefold())) and not self.scaled

    def shown(self, value: Value) -> Value:
        """As it would be typed."""
        if isinstance(value, str) or not (self.scaled or self.unit):
            return value
        return f"x{value:.12g}" if self.scaled else f"{value:.12g} {self.unit}"

    def setting(self, value: Value) -> Setting:
        shown = self.shown(value)
        text = shown if isinstance(shown, str) else format(shown, ".15g")
        origin = f"--vary {self.path}={text}"
        return Setting(self.path, parse(text, origin).data, origin)

    def extremes(self) -> Parameter:
        ends = (self.numbers[0], self.numbers[-1]) if self.numbers else (self.values[0], self.values[-1])
        if ends[0] == ends[1]:
            raise InputError(
                f"--vary {self.path}: this method needs a low and a high value, as in 100:2000 or x0.5,x2."
            )
        return replace(self, values=ends)


def _flow(item: object) -> str:
    if isinstance(item, dict):
        return "{" + ", ".join(f"{key}: {_flow(value)}" for key, value in item.items()) + "}"
    return str(item)
