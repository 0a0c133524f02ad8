"""The search from start to end. For a plant it begins again whenever another size of some group is found to pay."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from rcmsim.advice.decide.all_modes import decide_modes
from rcmsim.advice.decide.decision import Decisions
from rcmsim.advice.plan.group_sizes import GroupSizes, size_settings
from rcmsim.advice.plan.lower_bound import least_cost
from rcmsim.advice.plan.programme import Choices, with_settings
from rcmsim.advice.plan.search import Search
from rcmsim.advice.plan.setting_out import Ground, ground_for
from rcmsim.advice.plan.sizing import sized
from rcmsim.advice.plan.trials import Goal
from rcmsim.common.results import no_progress
from rcmsim.common.stopwatch import OutOfTime, Stopwatch
from rcmsim.model.fleet import Fleet, Simulation
from rcmsim.model.project import Project
from rcmsim.simulation.workers import Workers

_MOST_SEARCHES = 3
_TIME_FOR_SIZES = 0.5
"""As a share of the time that is left."""


class Stage(NamedTuple):
    """A study with its sizes settled."""

    choices: Choices
    ground: Ground

    @classmethod
    def of(cls, project: Project, decisions: Decisions, watch: Stopwatch) -> Stage:
        choices = Choices(project, decisions.plan)
        return cls(choices, ground_for(choices, decisions, watch))


class Stages:
    def __init__(self, first: Stage, sizes: GroupSizes, span: Simulation, workers: Workers, watch: Stopwatch) -> None:
        self.sizes, self.span, self.workers, self.watch = sizes, span, workers, watch
        self.plans_tried, self.lower_bound = 0, list[float | None]()
        self._begin(first)

    def _begin(self, stage: Stage) -> None:
        self.stage, self.search = stage, self._search_of(stage)

    def _search_of(self, stage: Stage) -> Search:
        return Search(stage.choices, stage.ground.menus, stage.ground.first, self.span, self.workers, self.watch)

    def _afresh(self, project: Project) -> Fleet:
        """A spare on the shelf may do the work of one more asset, and for less."""
        stage = Stage.of(project, decide_modes(project, lambda _: self.watch.raise_if_stopped()), self.watch)
        return stage.choices.fleet_of(sized(self._search_of(stage).trials, stage.ground.first, Goal()))

    def run(self, floor: float) -> None:
        """Whenever it is stopped, `search` has the best so far."""
        with suppress(OutOfTime):
            for done in range(_MOST_SEARCHES):
                before, modes = self.search.best, self._modes()
                if not self._resized(is_searched=done > 0) and done:
                    break
                # A mode that fails on start is there only while its group has an asset that stands by.
                self.search.run(floor, [before] if done and modes == self._modes() else [])
            self.lower_bound.append(least_cost(self.stage.choices, self.stage.ground, self.search.best))

    def _modes(self) -> list[str]:
        return [mode.id for mode in self.stage.choices.fleet.modes]

    def _resized(self, *, is_searched: bool) -> bool:
        choices, best, before = self.stage.choices, self.search.best, self.sizes.best
        if not before:
            return False
        self.sizes.was_cut_short = True
        with self.watch.share(_TIME_FOR_SIZES), suppress(OutOfTime):
            best = best if is_searched else sized(self.search.trials, best, Goal())
            settings = choices.level_settings(best), choices.task_settings(best)
            self.sizes.improve(choices.fleet_of(best), *settings, self._afresh)
            self.sizes.was_cut_short = False
        if self.sizes.best == before:
            return False
        project = with_settings(self.sizes.project, size_settings(self.sizes.project, self.sizes.best))
        self.plans_tried += len(self.search.trials)
        self._begin(Stage.of(project, decide_modes(project, no_progress), self.watch))
        self.search.best = self.search.best._replace(levels=best.levels)
        return True
