"""The reference engine for a plant: an asset's process also waits to be called, and calls on others when it stops."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import Any

import simpy

from rcmsim.simulation.batches import Batch
from rcmsim.simulation.booking import strike_out
from rcmsim.simulation.counting import finish_job
from rcmsim.simulation.engines import simpy_engine
from rcmsim.simulation.engines.simpy_blocks import drawn_ahead
from rcmsim.simulation.engines.simpy_engine import Process, Run, Turn, new_asset, quick_to_read
from rcmsim.simulation.plants.lines import next_to_wake
from rcmsim.simulation.plants.output import finish_output
from rcmsim.simulation.plants.spells import begin_spell, end_spell, job_after_spell
from rcmsim.simulation.plants.standby import count_loss, open_plant, return_to_service, stop_for_job
from rcmsim.simulation.plants.state import Plant, new_plant, tables_of, totals_of
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NONE, Tables
from rcmsim.simulation.task_rules import begin_job, next_job
from rcmsim.simulation.totals import Tally, Totals


class PlantRun(Run):
    def start(self, run_key: int) -> None:
        self.plant: Plant = quick_to_read(new_plant(self.tables, lambda rows, _: rows))
        open_plant(self.plant)
        for group, row in enumerate(self.plant.groups):
            tables = quick_to_read(tables_of(self.tables, self.tables.layout, self.plant.setups, group))
            totals = quick_to_read(totals_of(self.totals, self.tables.layout, group))
            for place, drawn in enumerate(drawn_ahead(run_key, row.size)):
                asset = new_asset(tables, drawn, run_key, self.plant.starts[group].asset + place, place)
                self.env.process(self.life_in_plant(tables, asset, totals))

    def finish(self) -> None:
        super().finish()
        finish_output(self.tables.setup, self.totals, self.plant)

    def life_in_plant(self, tables: Tables, asset: Asset, totals: Totals) -> Process:
        """Run or stand idle; answer any call; do the jobs that are due; and return to service."""
        env, plant, number = self.env, self.plant, asset.state.number
        yield Turn(env, 0.0, number)
        while not self.halt[0] and totals.run.jobs <= tables.setup.most_jobs:
            called_by = yield from self.run_or_stand_idle(tables, asset)
            if not end_spell(tables, asset, totals, plant, env.now):
                return
            job = job_after_spell(tables, asset, totals, plant, called_by, env.now)
            while job != NONE:
                yield from self.do_job(tables, asset, totals, job)
                job = next_job(tables, asset, totals, env.now)
            return_to_service(tables.setup, totals, plant, number, env.now)

    def run_or_stand_idle(self, tables: Tables, asset: Asset) -> Generator[simpy.Event, Any, int]:
        """Until something falls due, or the plant or a crew calls. Returns that crew, or NONE."""
        env, number = self.env, asset.state.number
        self.calls[number] = call = env.event()
        if begin_spell(tables, asset, self.plant, env.now):
            self.book_stops(tables, asset)
        self.call_the_others()
        yield call | Turn(env, self.plant.posts[number].hours, number)
        if call.triggered:
            yield Turn(env, 0.0, number)
        strike_out(self.diary, number)
        return call.value if call.triggered else NONE  # type: ignore[return-value]

    def do_job(self, tables: Tables, asset: Asset, totals: Totals, job: int) -> Process:
        """Stop, and call whoever must take over; do the work; and answer for the output that it lost."""
        env, state, row = self.env, asset.state, tables.jobs[job]
        begin_job(tables, asset, job, env.now)
        if row.stops:
            stop_for_job(tables.setup, totals, self.plant, state.number, env.now)
            self.call_the_others()
        if row.spare == NONE == row.crew:
            yield Turn(env, state.wait + state.duration * row.stops, state.number)
            finish_job(tables, asset, totals, job, 0.0, 0.0, env.now)
        else:
            yield from self.job_with_queues(tables, asset, totals, job)
        if row.stops:
            count_loss(tables.setup, totals, self.plant, state.number, job, env.now)

    def call_the_others(self) -> None:
        """Those that must start, may stand down, or now have their turn."""
        while (number := next_to_wake(self.plant)) != NONE:
            self.calls[number].succeed(NONE)


def simulate(batch: Batch, halt: Sequence[int]) -> list[Tally]:
    return simpy_engine.simulate(batch, halt, PlantRun)
