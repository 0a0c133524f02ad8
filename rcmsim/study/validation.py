"""From a file's values to its model, with pydantic's complaints retold for the person who wrote the file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import counted
from rcmsim.study.fields import KeyProblem, Section
from rcmsim.study.source import Source, fixed_word
from rcmsim.study.worksheet import FORMAT

S = TypeVar("S", bound=Section)
_MOST_SHOWN = 10


def validate(model: type[S], source: Source) -> S:
    _refuse_later_format(source)
    try:
        return model.model_validate(source.data)
    except ValidationError as error:
        problems = [_retold(problem, source) for problem in error.errors()[:_MOST_SHOWN]]
        if (hidden := error.error_count() - _MOST_SHOWN) > 0:
            problems.append(
                f"The file has {counted(hidden, 'more mistake')}. Correct these, and run the command again."
            )
        raise InputError("\n".join(problems)) from None


def _refuse_later_format(source: Source) -> None:
    """First of all, since a later format may have keys that would otherwise be called unknown."""
    written = next((value for key, value in source.data.items() if fixed_word(key) == "format"), None)
    if isinstance(written, str) and written.isdecimal() and float(written) > FORMAT:
        raise source.place("format").error(
            f"the file is in format {written}, and this version reads format {FORMAT}. Install a newer rcmsim."
        )


def _retold(problem: Mapping[str, Any], source: Source) -> str:
    trail = [step for step in problem["loc"] if step != "constant"]
    key = next((step for step in reversed(trail) if isinstance(step, str)), "the file")
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        return f"{source.place(*trail, cause.key)}: {cause}"
    if cause is not None:
        message = f'"{key}" {cause}' + ("" if str(cause)[-1] in ".?" else ".")
    elif problem["type"] == "missing":
        message = f'"{key}" is missing. Add {"format: 1 at the top" if key == "format" else "it"}.'
    elif problem["type"] in ("model_type", "dict_type"):
        message = f'"{key}" needs keys with values, as in {{key: value}}, not {quoted(problem["input"])}.'
    else:
        message = f'"{key}": {problem["msg"]}.'
    return f"{source.place(*trail)}: {message}"
