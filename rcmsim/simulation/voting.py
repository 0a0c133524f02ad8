"""The rules for a protective function whose channels vote.

The function has a row of the modes, which holds its tasks and meets its demands. After it come a row for each channel,
and one for the common cause that strikes them all. The function has no life: it fails when too many channels have.
"""

from __future__ import annotations

from rcmsim.common.compiling import in_compiled_code
from rcmsim.simulation.counting import count_failure, count_unprotected
from rcmsim.simulation.parts import enter_part, set_age
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NEVER, Tables
from rcmsim.simulation.totals import Totals

FAILED_ONES, FIRST_FAILED, ALL_OF_THEM = range(3)


@in_compiled_code("called")
def failed_channels(tables: Tables, asset: Asset, function: int) -> int:
    failed = 0
    for channel in range(function + 1, function + 1 + tables.modes[function].channels):
        failed += asset.parts[channel].failed
    return failed


@in_compiled_code("called")
def fail_channel(tables: Tables, asset: Asset, totals: Totals, index: int, now: float) -> None:
    """`index` is the row of one channel, or that of the common cause."""
    function = tables.modes[index].function
    common_cause = function + 1 + tables.modes[function].channels
    for channel in range(function + 1, common_cause):
        part = asset.parts[channel]
        if not part.failed and (index == channel or index == common_cause):  # noqa: SIM109
            part.failed, part.demand_at = 1, NEVER
            count_failure(tables, asset, totals, channel, now)
            enter_part(tables, asset, channel)
    if index == common_cause:
        set_age(tables, asset, index, 0.0)
        enter_part(tables, asset, index)
    is_lost = failed_channels(tables, asset, function) > tables.modes[function].spare_channels
    if is_lost and not asset.parts[function].failed:
        asset.parts[function].fails_at = asset.state.reading
        enter_part(tables, asset, function)


@in_compiled_code("called")
def renew_channels(tables: Tables, asset: Asset, totals: Totals, function: int, which: int) -> None:
    """The function works again, since a stop ends only once every failed channel is renewed."""
    part = asset.parts[function]
    count_unprotected(asset, totals, function)
    part.failed, part.fails_at, part.lives = 0, NEVER, part.lives + 1
    for channel in range(function + 1, function + 1 + tables.modes[function].channels):
        if asset.parts[channel].failed or which == ALL_OF_THEM:
            set_age(tables, asset, channel, 0.0)
            enter_part(tables, asset, channel)
            if which == FIRST_FAILED:
                break
