"""The arrays that the compiled engine works in, and the loop that uses them for one run after another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types

from rcmsim.simulation.agenda import width_for
from rcmsim.simulation.batches import Batch
from rcmsim.simulation.booking import blank_diary
from rcmsim.simulation.engines.blocks import WIDTH, blank_blocks
from rcmsim.simulation.engines.pointers import Pinned, Slices
from rcmsim.simulation.engines.queues import Line, Visit, Workshop
from rcmsim.simulation.state import Asset, AssetState, Clock, Part
from rcmsim.simulation.tables import (
    AssetRow,
    CrewRow,
    DistributionRow,
    JobRow,
    ModeRow,
    Setup,
    SpareRow,
    SpellRow,
    Tables,
    TaskRow,
    as_records,
    promises_of,
    record_type,
)
from rcmsim.simulation.totals import Tally, Totals


class RowsOfAsset(NamedTuple):
    """How many it has in each table."""

    parts: int
    clocks: int
    jobs: int
    leaves: int
    blocks: int


def blank_assets(kinds: Sequence[RowsOfAsset], sizes: Sequence[int], blocks: tuple[Any, Any] | None = None) -> Slices:
    """So many assets of each kind. `blocks` are those of another plan, to share."""
    starts = np.cumsum(np.vstack([[0] * len(kinds[0]), np.repeat(kinds, sizes, axis=0)]), axis=0, dtype=np.int64).T
    parts, clocks, jobs, leaves, drawn = starts
    whole = Asset._make(
        [
            np.zeros(sum(sizes), record_type(AssetState)),
            np.zeros(parts[-1], record_type(Part)),
            np.zeros(clocks[-1], record_type(Clock)),
            np.zeros(jobs[-1], np.int64),
            np.zeros(leaves[-1]),
            np.zeros(leaves[-1], np.int32),
            *(blocks or blank_blocks(drawn[-1])),
        ]
    )
    return Slices(whole, [None, parts, clocks, jobs, leaves, leaves, drawn * WIDTH, drawn])


def as_arrays(tables: Tables) -> Any:
    return Tables(
        as_records([tables.setup], Setup)[0],
        as_records(tables.distributions, DistributionRow),
        as_records(tables.modes, ModeRow),
        as_records(tables.tasks, TaskRow),
        as_records(tables.jobs, JobRow),
        as_records(tables.crews, CrewRow),
        as_records(tables.spells, SpellRow),
        as_records(tables.spares, SpareRow),
        as_records(tables.register, AssetRow),
        *(np.array(own, dtype=kind) for own, kind in zip(tables[9:-1], "qddd", strict=True)),  # type: ignore[arg-type]
    )


def assets_at_once(tables: Tables) -> int:
    """Assets that share nothing take turns in one row, which keeps memory small and the cache warm."""
    return tables.setup.assets if tables.setup.shared else 1


def blank_workshop(tables: Tables, more_room: int) -> Workshop:
    assets = assets_at_once(tables)
    # Enough for each part missing from a shelf, and one for each asset that waits. Parts that are owed may need more.
    orders = more_room * (sum(spare.stock for spare in tables.spares) + assets)
    turns = width_for(assets + len(tables.crews) * tables.setup.books)
    return Workshop(
        when=np.zeros(turns),
        what=np.zeros(turns, np.int32),
        visits=np.zeros(assets, record_type(Visit)),
        lines=np.zeros(2 * len(tables.crews) + len(tables.spares), record_type(Line)),
        idle=np.zeros(len(tables.crews), np.int64),
        arrivals=np.zeros(width_for(orders)),
        slots=np.zeros(width_for(orders), np.int32),
        ordered=np.zeros(orders + 1, np.int64),
        promised=np.zeros(promises_of(tables)),
        diary=blank_diary(tables),
    )


def each_run(
    engine: Any, work: Callable[[Sequence[Totals], int], Any], batch: Batch, setups: Sequence[Any]
) -> list[Tally]:
    """`engine` does one run on its `work`, and gives up if the workshop has no room for an order.

    `work` is given the totals of each plan, and told by how many times to enlarge that room.
    """
    span, runs, more_room, delayed_by = batch.plans[0].setup, len(batch.run_keys), 1, 0.0
    in_hand = [Tally.blank(tables, 1, batch.events_kept) for tables in batch.plans]
    kept = [Tally(np.zeros(runs, own.rows.dtype), own.events) for own in in_hand]
    copies = [(_bytes_of(own), _bytes_of(whole)) for own, whole in zip(in_hand, kept, strict=True)]
    totals = [own[0] for own in in_hand]
    pinned = Pinned(work(totals, more_room))
    one_run = engine.compile((pinned.kind, types.int64))
    run = 0
    while run < runs:
        if batch.delays[run] != delayed_by:
            delayed_by = batch.delays[run]
            for setup in setups:
                setup["warm_up"], setup["horizon"] = span.warm_up + delayed_by, span.horizon + delayed_by
        has_finished = one_run(pinned, batch.run_keys[run])
        for own, whole in copies:
            size = len(own)
            whole[run * size : (run + 1) * size] = own
            own[:] = bytes(size)
        if has_finished:
            run += 1
        else:
            more_room *= 4
            pinned = Pinned(work(totals, more_room))
    return kept


def _bytes_of(tally: Tally) -> memoryview:
    return memoryview(tally.rows.view(np.uint8))
