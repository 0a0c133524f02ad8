"""Which orders are of which asset, where two sites may use the same tag."""

from __future__ import annotations

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.column import Rows, rows_of_each
from rcmsim.records.columns.headings import joined
from rcmsim.records.columns.table import Table
from rcmsim.records.orders.roles import SITE


def assets_of(table: Table, index: int | None, days: Array | None) -> tuple[list[str], list[Rows]]:
    """The name and the rows of each. `days` is given where no meter would show that two assets had been mixed."""
    if index is None:
        return ["all"], [np.arange(len(table))]
    names, places = table.column(index).names
    if (site := _site_column(table, names, places, days)) is not None:
        sites, at_site = table.column(site).names
        pairs, places = np.unique(np.column_stack([at_site, places]), axis=0, return_inverse=True)
        names = [f"{sites[its_site]} {names[tag]}" if its_site >= 0 else names[tag] for its_site, tag in pairs.tolist()]
    return names, rows_of_each(places.ravel())


def _site_column(table: Table, names: list[str], places: Rows, days: Array | None) -> int | None:
    if table.is_answered(SITE):
        return table.find(SITE)
    for at in table.matches(SITE):
        sites = table.column(at).names[1]
        for name, rows in zip(names, rows_of_each(places), strict=True):
            rows = rows[sites[rows] >= 0]
            if (number := len(np.unique(sites[rows]))) < 2:
                continue
            if joined(table.headings[at]) == "siteid":  # in Maximo, a number names an asset only within its site
                return table.use(at, SITE.name)
            if days is not None and np.count_nonzero(np.diff(sites[rows[np.argsort(days[rows])]])) >= number:
                raise table.question(
                    f"{quoted(name)} goes back and forth between the sites under {quoted(table.name_of(at))}. "
                    "Does each site have its own asset of that name?",
                    Choice("if so", "site", table.name_of(at)),
                    Choice("if it is one asset", "site", "none"),
                )
    return None
