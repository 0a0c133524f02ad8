"""Where the bundled examples are: inside the installed package, or at the top of a checkout."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
EXAMPLES = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
TRUCKS = EXAMPLES / "scenarios" / "truck-cooling.yaml"


def default_scenario() -> tuple[Path, str]:
    """The scenario to use when none is named, and a sentence that says which."""
    if (local := Path("scenario.yaml")).exists():
        return local, "Using scenario.yaml in this folder."
    return TRUCKS, "There is no scenario.yaml in this folder, so this is the bundled truck example."
