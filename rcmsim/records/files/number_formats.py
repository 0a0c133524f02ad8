"""Number formats that show a unit which the value lacks, as 0" months" does."""

from __future__ import annotations

import re
import zipfile
from xml.etree import ElementTree

from rcmsim.study.units import UNITS

_THOUSANDS, PER_CENT = "k", "%"
_BUILT_IN = {"9": PER_CENT, "10": PER_CENT}
"""By the numbers that ECMA-376 gives to the formats 0% and 0.00%."""


def units_of_styles(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """By the number of each style that has one."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    units = _BUILT_IN | {
        own.get("numFmtId", ""): _unit_in(own.get("formatCode", "")) for own in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    each = (units.get(style.get("numFmtId", "")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number).encode(): unit for number, unit in enumerate(each) if unit}


def _unit_in(code: str) -> str:
    """After a comma, the format itself divides by a thousand, so its k is not part of the value."""
    if re.search(r"[0#]%$", code.split(";")[0]):
        return PER_CENT
    after = re.search(r'(?:[0#]|General)(,*)((?:"[^"]*"|\\.| )+)$', code.split(";")[0][:200])
    word = re.sub(r'["\\]', "", after[2]).strip().casefold() if after else ""
    return word if word in UNITS or (after and word == _THOUSANDS and not after[1]) else ""


def with_its_format(number: str, unit: str) -> str:
    if unit == PER_CENT:  # the value is already the share
        return number
    return f"{float(number) * 1000:.15g}" if unit == _THOUSANDS else f"{number} {unit}"
