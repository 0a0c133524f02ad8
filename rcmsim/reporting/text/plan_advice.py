"""What a plan saves, how sure that is, and what stood in its way, in plain sentences."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rcmsim.advice.decide.decision import Decision, Route
from rcmsim.advice.plan import savings
from rcmsim.advice.plan.group_sizes import open_to_choice
from rcmsim.advice.plan.result import FINISHED, INTERRUPTED, FloorTooHigh, MandatoryTooSeldom, Plan, Unreachable
from rcmsim.advice.plan.savings import Saving
from rcmsim.advice.ranking import comparable_costs
from rcmsim.advice.risk import worth_naming
from rcmsim.common.words import about, counted, figure, listed, percent, plain
from rcmsim.model.limits import MISSED, UNKNOWN
from rcmsim.model.project import Project
from rcmsim.reporting.text.amounts import with_currency
from rcmsim.reporting.text.decide import past_the_data
from rcmsim.reporting.text.outcome_tables import overloaded_crews, span_of
from rcmsim.reporting.text.plan import task_in_words, when_in_words
from rcmsim.reporting.text.reasons import too_seldom, worded_decision
from rcmsim.reporting.text.risk import limits_not_met
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.spans import runs_away

_AVAILABILITY_WORTH_SAYING = 0.002
_QUEUES_WORTH_SAYING = 0.01
"""As a share of the whole cost."""
_OFTEN_OUT, _BUSY = 0.2, 0.85
_MOST_HELD, _MOST_SIZES = 6, 12
_OTHER_CHANGES = {
    savings.WAITS: "The waits before planned stops, which are shared by the tasks in each stop",
    savings.QUEUES: "Queues, stock, and knock-on effects on the other modes and the services",
    savings.LOST_OUTPUT: "The output that the plant loses under the new tasks",
}


def worded_plan(result: Plan) -> Plan:
    advice = (
        *limits_first(result),
        *_saving(result),
        *to_be_bought(result),
        *_sizes(result),
        *_cautions(result),
        *_how_sure(result),
    )
    return replace(
        result,
        advice=advice,
        savings=tuple(replace(saving, change=_change(result, saving)) for saving in result.savings),
        notes=(*result.notes, *_notes(result)),
    )


def _change(result: Plan, saving: Saving) -> str:
    if saving.kind == "spares":
        return "Stock " + listed(
            f"{result.spares[n].stock:,} of {n} (today {result.spares[n].was:,})" for n in saving.names
        )
    if saving.kind == "crews":
        sizes = ((name, result.crews[name]) for name in saving.names)
        return "Size " + listed(
            f"crew {name} for {counted(own.size, 'job')} at once (today {own.was:,})" for name, own in sizes
        )
    if saving.kind == savings.GROUPS:
        sizes = ((name, result.groups[name]) for name in saving.names)
        return "Change " + listed(f"{name} from {own.was:,} to {counted(own.size, 'asset')}" for name, own in sizes)
    if saving.kind == savings.OTHER_MODES:
        return f"The tasks of {counted(len(saving.names), 'other mode')}"
    if saving.kind != savings.TASKS:
        return _OTHER_CHANGES[saving.kind]
    tasks = [task for task in result.tasks if task.mode == saving.names[0]]
    changes = (
        f"{task_in_words(task)}, {when_in_words(task.when, task.kind) if task.when else 'no longer done'}"
        for task in tasks
        if not task.is_as_today
    )
    return f"{saving.names[0]}: {'; '.join(changes) or 'its tasks share other stops'}"


def limits_first(result: Plan) -> Iterator[str]:
    """Limits come before cost, so these sentences come first."""
    yield from limits_not_met(result.risks, "Under the proposed plan")
    yield from _held(result)


def what_would_settle(decision: Decision, project: Project) -> str | None:
    mode = next(mode for mode in project.fleet.modes if mode.id == decision.mode)
    limit = next((limit for limit in project.fleet.limits if limit.mode == decision.mode), None)
    return worded_decision(decision, project.study.modes[decision.mode].spec, mode, limit).needs


def _held(result: Plan) -> Iterator[str]:
    project, held = result.background.proposed, result.background.held
    if redesigns := [each.mode for each in held if each.grounds.route == Route.NO_POLICY_WORKS]:
        its = "its" if len(redesigns) == 1 else "their"
        yield (
            f"No task meets the limit for {listed(redesigns, most=20)}, so a redesign is needed. "
            f'Until it is made, the plan keeps {its} tasks as they are. "rcmsim decide" gives the reason.'
        )
    provisional = [each for each in held if each.mode not in redesigns]
    for each in provisional[:_MOST_HELD]:
        yield (
            f"For {each.mode}, no task is dropped or lengthened, because its decision is provisional. "
            f"To settle it, {what_would_settle(each, project)}."
        )
    if others := provisional[_MOST_HELD:]:
        yield f'The same holds for {listed(each.mode for each in others)}, as "rcmsim decide" explains.'


def _saving(result: Plan) -> Iterator[str]:
    ours, today, by_mode = result.results[:3]
    extra, saving = result.differences[0].cost_per_hour, result.saving_per_year
    if not result.savings:
        yield "No change was found that clearly pays, so the proposed plan is the plan as written."
        return
    share = f", or {percent(abs(extra.mean) / today.cost_per_hour.mean)}," if today.cost_per_hour.mean > 0 else ""
    lead = f"The proposed plan costs {with_currency(result.currency, figure(ours.cost_per_hour.mean))} per hour"
    yearly = with_currency(result.currency, about(abs(saving.mean)))
    if saving.low is None or saving.high is None:
        yield f"{lead}. One run cannot show whether it saves anything. Use --runs 20 or more."
    elif saving.low <= 0 <= saving.high:
        bounds = f"{about(saving.low, 2)} and {about(saving.high, 2)} a year"
        yield f"{lead}. The simulation cannot tell it from the plan as written. The saving lies between {bounds}."
    else:
        low, high = sorted((abs(saving.low), abs(saving.high)))
        yield (
            f"{lead}. That is {yearly} a year{share} {'less' if saving.mean > 0 else 'more'} "
            f"than the plan as written ({percent(result.confidence)} sure that it is {about(low)} to {about(high)})."
        )
    ranked = comparable_costs([ours, today])
    if (saving.low or 0.0) <= 0 and ranked[0] < ranked[1] and not runs_away(today.fleet):
        yield f"With rare failures priced at their expected number, it saves {figure(ranked[1] - ranked[0])} per hour."
    yield from why_not_as_written(result)
    if (result.differences[1].cost_per_hour.low or 0.0) > 0 and by_mode.cost_per_hour.mean > 0:
        less = percent(result.differences[1].cost_per_hour.mean / by_mode.cost_per_hour.mean)
        yield f'It costs {less} less than deciding each mode by itself, as "rcmsim decide" does.'
    elif (result.differences[1].cost_per_hour.high or 0.0) < 0:
        yield (
            f"Deciding each mode by itself would cost {figure(-result.differences[1].cost_per_hour.mean)} per hour "
            "less. That is not proposed, because a plan must have round intervals, keep its checks in the services, "
            "and meet every limit and any minimum availability."
        )


def to_be_bought(result: Plan) -> Iterator[str]:
    jobs = [job for _, _, job in result.background.written.study.jobs() if job.spare and job.parts]

    def parts(name: str, count: int) -> str:
        price = min((job.parts for job in jobs if job.spare == name), default=0.0)
        return f"{count:,} more of {name}" + (f" (about {about(count * price, 2)})" if price else "")

    more = [parts(name, own.stock - own.was) for name, own in result.spares.items() if own.stock > own.was]
    more += [f"{own.size - own.was:,} more for {name}" for name, own in result.groups.items() if own.size > own.was]
    if more:
        yield f"Buying {listed(more)} is a one-off cost that these figures leave out. They count only the yearly cost."


def _sizes(result: Plan) -> Iterator[str]:
    """Whether one more or one fewer would pay."""
    for other in sorted(result.background.other_sizes, key=lambda each: (each.group, -each.size))[:_MOST_SIZES]:
        size = result.groups[other.group].size
        lead = f"One {'more' if other.size > size else 'fewer'} asset in {other.group}, making {other.size:,},"
        if other.extra_per_year is None:
            yield f"{lead} would miss a limit."
        elif (other.availability or 0.0) < (result.min_availability or 0.0):
            yield f"{lead} would not be sure to reach the minimum availability."
        elif other.extra_per_year > 0:
            yield (
                f"{lead} would cost about {with_currency(result.currency, about(other.extra_per_year, 2))} a year "
                "more in all."
            )
        else:
            yield f"{lead} would cost much the same."
    groups = open_to_choice(result.background.proposed.fleet)
    if backups := [group.name for group in groups if group.backup_for]:
        yield (
            f"Doing without {listed(backups)} altogether was not tried. To see whether a backup pays, copy the "
            'scenario without its group, and run "rcmsim compare" on the two.'
        )


def why_not_as_written(result: Plan) -> Iterator[str]:
    today, floor = result.results[1], result.min_availability
    still = {risk.mode for risk in worth_naming(result.risks)}
    for status, words in ((MISSED, "misses"), (UNKNOWN, "is not known to meet")):
        if mended := [
            risk.mode for risk in worth_naming(today.risks) if risk.status == status and risk.mode not in still
        ]:
            yield f"It meets the limit for {listed(mended)}, which the plan as written {words}."
    if late := result.background.late_today:
        yield f"Today's interval for {listed(late)} is over half the P-F interval, which leaves too little time to act."
    if floor and today.availability.value < floor:
        yield f"The plan as written falls short of the minimum availability of {_share(floor)}."
    if runs_away(today.fleet):
        yield "As written, some part fails ever more often, so the saving grows with the span that is simulated."


def _share(availability: float) -> str:
    return f"{plain(100 * availability, 6)} %"


def _cautions(result: Plan) -> Iterator[str]:
    ours, today = result.results[:2]
    availability, floor = ours.availability, result.min_availability
    if floor and availability.value < floor:
        yield (
            f"The search found it above the minimum of {_share(floor)}, "
            "but on fresh random numbers its availability is "
            f"{percent(availability.value, 3)}. To be sure of the minimum, ask for a slightly higher one."
        )
    elif floor:
        yield f"Its availability of {percent(availability.value, 3)} reaches the minimum of {_share(floor)}."
    elif (
        result.differences[0].availability.low or 0.0
    ) > 0 and today.availability.value - availability.value > _AVAILABILITY_WORTH_SAYING:
        rate = "lost_output_rate" if ours.plant else "downtime_rate"
        yield (
            f"Availability falls from {percent(today.availability.value, 2)} to {percent(availability.value, 2)}. "
            f'If that matters more than the "{rate}" says, raise that rate or give --min-availability.'
        )
    yield from overloaded_crews([ours])
    yield from _bottlenecks(ours)
    if (own := result.background.over_own_span) and own.low is not None and own.high is not None:
        span = f"Over the study's own span of {span_of(result.background.written.fleet)}"
        if own.low <= 0 <= own.high:
            yield f"{span}, it cannot be told from the plan as written."
        else:
            way = "less" if own.mean > 0 else "more"
            yield f"{span}, it costs {figure(abs(own.mean))} per hour {way} than the plan as written."


def _bottlenecks(ours: Outcome) -> Iterator[str]:
    """Those that the search was not free to widen."""
    for name, spare in ours.spares.items():
        if spare.stock_out_share.mean > _OFTEN_OUT and not ours.fleet.spares[name].holding_cost:
            yield (
                f"The shelf of {name} is empty for {percent(spare.stock_out_share.mean)} of the jobs that need it. "
                'To have its stock chosen too, give it a "holding_cost".'
            )
    for name, crew in ours.crews.items():
        if crew.utilisation.mean > _BUSY and not ours.fleet.crews[name].yearly_cost:
            yield (
                f"Crew {name} is busy {percent(crew.utilisation.mean)} of the time. "
                'To have its size chosen too, give it a "yearly_cost".'
            )


def _how_sure(result: Plan) -> Iterator[str]:
    tried = counted(result.background.plans_tried, "plan")
    if result.search != FINISHED:
        why = "Ctrl-C stopped" if result.search == INTERRUPTED else "The time limit stopped"
        hint = "" if result.search == INTERRUPTED else " Raise --time-limit to let it go on."
        yield f"{why} the search before it had finished, and a longer one may find a better plan.{hint}"
    yield f"This is the best of the {tried} that the search tried, and is not proved to be the best there is."
    if result.lower_bound and result.lower_bound > 0:
        yield (
            f"No plan can cost much less than {figure(result.lower_bound)} per hour. That is the cost if each mode "
            "had its own cheapest interval, with no wait before a task, no queue and no stock to hold."
        )


def _queues_for_planned_work(row: Outcome) -> bool:
    jobs = (each for each in row.work.by_job() if not each[0].job.emergency)
    cost = sum(max(stopped - wait - worked, 0.0) * label.job.downtime_rate for label, _, wait, worked, stopped in jobs)
    return cost > _QUEUES_WORTH_SAYING * row.cost_per_hour.mean


def _notes(result: Plan) -> Iterator[str]:
    background, simulated = result.background, result.results[0].fleet
    if background.over_own_span:
        yield (
            f"A plan is chosen for the long run. The study's span of {span_of(background.written.fleet)} is too short "
            f"to show that, so a longer one was simulated. For the next few years, write the plan with --out and run "
            '"rcmsim forecast" on it.'
        )
    is_alike = simulated.size > 1 and not (simulated.register or simulated.plant)
    raised = any(own.stock > own.was for own in result.spares.values()) or any(
        own.size > own.was for own in result.crews.values()
    )
    if is_alike and (raised or _queues_for_planned_work(result.results[0])) and any(task.when for task in result.tasks):
        yield (
            "With no register, every asset starts at the same age, so planned work comes in waves. "
            'A fleet of mixed ages may queue less, and need less stock and fewer people. Give its "register" to see.'
        )
    if background.kept_stocks:
        yield (
            f"The stock of {listed(background.kept_stocks)} is not cut, because a job that does not stop the asset "
            "draws on it, and the cost of an empty shelf is not known for such a job."
        )
    for mode in simulated.modes:
        fit, oldest = simulated.fits.get((mode.id, "life")), [t.opportunity_age or t.period for t in mode.planned]
        if fit and oldest and fit.is_far_past_data(min(oldest)):
            yield past_the_data(mode.id, fit.oldest, mode.unit)


def why_unreachable(obstacle: Unreachable, project: Project) -> str:
    if isinstance(obstacle, MandatoryTooSeldom):
        modes = {mode.id: mode for mode in project.fleet.modes}
        return "\n".join(
            f"{project.study.modes[each.mode].place()}: no plan meets the limit of {each.mode} while "
            + too_seldom(modes[each.mode], each.grounds.mandatory_in_time)
            for each in obstacle.decisions
        )
    assert isinstance(obstacle, FloorTooHigh)
    best = f"The most that was found is {percent(obstacle.best, 3)}."
    if obstacle.search != FINISHED:
        return (
            f"The search was stopped before it found a plan with an availability of {_share(obstacle.floor)}. {best} "
            "Give it a longer --time-limit."
        )
    causes = listed((f"{name} ({percent(share)})" for name, share in list(obstacle.causes.items())[:3]))
    return (
        f"No plan was found that is sure to reach an availability of {_share(obstacle.floor)}. {best} The downtime "
        f"that is left comes from {causes}. Lower --min-availability, or shorten those jobs and their waits. "
        'A stock can be raised only if it has a "holding_cost", and a crew or a group only if it has a "yearly_cost".'
    )
