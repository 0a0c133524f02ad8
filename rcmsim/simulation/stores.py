"""The rules for taking a spare. Who waits for a delivery is for the engines, whose queues those are."""

from __future__ import annotations

from typing import Any

from rcmsim.simulation.counting import count_stock_out, move_stock
from rcmsim.simulation.sampling import draw_for
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NONE, Tables
from rcmsim.simulation.totals import Totals


def take_spare(tables: Tables, asset: Asset, totals: Totals, promised: Any, job: int, now: float) -> float:
    """Takes one from the shelf, or owes it, and returns the lead time of the one that is ordered in its place.

    `promised` holds the dates of the latest orders of each spare that is ordered ahead, one more than its stock.
    """
    row, state = tables.jobs[job], asset.state
    spare, store = tables.spares[row.spare], totals.stores[row.spare]
    lead_time, is_out = draw_for(asset, tables.distributions[row.lead_time], asset.jobs_done[job]), store.level <= 0
    move_stock(tables, totals, row.spare, -1, now)
    if is_out and not row.stops:
        count_stock_out(tables, asset, totals, job, now)
    if spare.first_promise != NONE:
        promised[spare.first_promise + store.orders % (spare.stock + 1)] = now + lead_time
        store.orders += 1
        # With an empty shelf, the part for this job is the one that was ordered a whole stock of jobs ago.
        state.spare_comes = promised[spare.first_promise + store.orders % (spare.stock + 1)] if is_out else now
    return lead_time


def wait_for_own_spare(tables: Tables, asset: Asset, job: int, now: float) -> float:
    """For the repair of a part that failed while its spare was on the way."""
    asset.state.has_own_spare = 0
    return max(0.0, asset.state.spare_comes - now) if tables.jobs[job].stops else 0.0
