"""An evaluation in plain sentences, and as the terminal shows it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from rcmsim.advice.evaluate import Evaluation, Standing
from rcmsim.advice.ranking import is_late
from rcmsim.advice.risk import is_allowed, status_of
from rcmsim.common.words import about, figure, listed, percent, with_unit
from rcmsim.model.duties import net_warning
from rcmsim.model.limits import MISSED
from rcmsim.model.modes import interval_in_words
from rcmsim.reporting.text.amounts import with_currency
from rcmsim.reporting.text.data_uncertainty import with_summary
from rcmsim.reporting.text.outcome_tables import (
    cost_table,
    details,
    event_log_note,
    few_outages,
    heading,
    legend,
    main_table,
    opening_for,
    overloaded_crews,
    plan_in_words,
    plant_table,
    what_always_stays,
)
from rcmsim.reporting.text.risk import awaiting_redesign, verdicts
from rcmsim.reporting.text.tasks import action
from rcmsim.reporting.text.terminal import blocks, sentences
from rcmsim.simulation.outcome import Outcome


def worded_evaluation(result: Evaluation) -> Evaluation:
    advice, doubt = list(_advice(result.standing)), result.data_uncertainty
    if doubt:
        doubt = with_summary(doubt)
        advice.append(doubt.summary)
    advice += overloaded_crews(result.results, shown_row(result))
    return replace(result, advice=tuple(advice), data_uncertainty=doubt, notes=(*result.notes, *_notes(result)))


def _notes(result: Evaluation) -> Iterator[str]:
    cautions = result.cautions
    if result.runs == 1:
        yield "One run gives no confidence intervals. Use --runs 20 or more."
    if (by_run := shown_row(result).by_run).control and by_run.worth_in_runs >= 2 * result.runs:
        yield (
            f"The expected number of jobs is known by formula. That was used to steady the cost, so these "
            f"{result.runs:,} runs are as precise as about {about(min(by_run.worth_in_runs, 1000 * result.runs), 2)} "
            "would be without it."
        )
    yield from what_always_stays(result.fleet)
    yield from few_outages(shown_row(result))
    if cautions.has_no_costs:
        yield "Nothing in this study costs anything. Give the jobs their parts, overhead, labour or downtime rate."
    if cautions.oldest_observed and result.unit:
        oldest = with_unit(cautions.oldest_observed, result.unit)
        yield f"The best interval lies far past the oldest age on record, {oldest}, so it rests on the model alone."
    if cautions.share_of_horizon:
        yield (
            f'Failures come ever faster in "{result.results[-1].plan}", too many to simulate. That row covers only '
            f"the first {percent(cautions.share_of_horizon)} of the horizon, and over all of it would be worse still."
        )
    if peaked := cautions.priced_at_peak:
        yield (
            f"Where it is never renewed, the long run of {listed(peaked)} is priced at the highest failure rate that "
            "it reaches, to be cautious. Its rate falls again with age, so the simulation shows a lower cost."
        )
    if slow := cautions.too_slow_to_simulate:
        yield (
            f"The parts of {listed(slow)} are renewed too seldom for the simulation to reach the long run, so its "
            'figures lean towards new parts. Unless a task has an "opportunity_age", the rows are still ranked by '
            "their long-run cost."
        )
    if cost := cautions.unlike_exact:
        yield (
            f"The simulated cost ({figure(cost.mean)}) differs from the exact one ({figure(cost.exact)}), which is for "
            "the long run, whereas the simulation covers a limited span from the starting ages. "
            "A longer horizon and warm-up bring them together."
        )
    yield from (event_log_note(row) for row in result.results if row.event_log is not None)
    if cautions.precision_reached:
        known_to = percent(cautions.precision_reached, 2)
        yield f"After the most runs allowed, {result.runs:,}, the cost is known only to within {known_to}."


def _advice(standing: Standing) -> Iterator[str]:
    if standing.advised is None:
        yield from _none_advised(standing)
    else:
        yield " ".join([_verdict(standing, standing.advised), *awaiting_redesign(standing.advised.risks)])
        yield from _passed_over(standing, standing.advised)
    yield from _optimum(standing)
    if standing.advised:
        yield from _neighbours(standing, standing.advised)
    if standing.by_span:
        short, long = (_name(row) for row in standing.by_span)
        yield f"Over the horizon {short} is cheapest, but in the long run it is {long}."


def _name(row: Outcome) -> str:
    return plan_in_words(row.plan)


def _verdict(standing: Standing, advised: Outcome) -> str:
    def hourly(cost: float) -> str:
        return f"{with_currency(advised.fleet.currency, figure(cost))} per hour"

    rows, cost, left_alone = standing.rows, standing.cost_of(advised), standing.costs[-1]
    without, written, bare = _name(rows[-1]), rows[0].plan == "as written", hourly(left_alone)
    if written and standing.costs[0] == left_alone and rows[0].interval is None:
        return f"The plan as written is no different from {without}, and costs {bare}. Try a task with --interval."
    if advised is rows[-1] and advised is not standing.best:
        return f"The advice is {without}, which costs {bare}."
    if advised is rows[-1] and written:
        return f"The plan as written does not pay. It costs {hourly(standing.costs[0])}, and {without} costs {bare}."
    if advised is rows[-1]:
        scope = "No interval" if standing.optimum and standing.optimum.interval is None else "None of these intervals"
        return f"{scope} pays, so {without} is cheapest, at {bare}."
    lead = "The plan as written costs"
    if standing.sweep and advised.interval:
        lead = f"{action(standing.sweep.task, advised.interval, standing.sweep.mode.unit)}. That costs"
    if math.isinf(left_alone):
        return f"{lead} {hourly(cost)}, whereas {without} makes failures come ever more often."
    saving = f", which is {percent(1 - cost / left_alone)} less than {without}" if left_alone > max(cost, 0) else ""
    return f"{lead} {hourly(cost)}{saving}."


def _passed_over(standing: Standing, advised: Outcome) -> Iterator[str]:
    best, sweep = standing.best, standing.sweep
    if best is not advised:
        lead = f"The cheapest is {_name(best)}, at {figure(standing.cost_of(best))} per hour, but it is not advised"
        if is_allowed(best.risks):
            yield f"{lead}, because it is more than half the P-F interval and leaves too little time to act."
        else:
            yield f"{lead}."
            yield from verdicts(best.risks, opening_for(best))
    elif sweep and is_late(sweep, advised.interval):
        half = interval_in_words(sweep.task, net_warning(*sweep) / 2, sweep.mode.unit, 3)
        yield f"That is more than half the P-F interval, which leaves little time to act. Prefer {half} or less."


def _none_advised(standing: Standing) -> Iterator[str]:
    def nearness(row: Outcome) -> tuple[bool, float]:
        shares = [
            risk.mtbf / risk.tolerable_mtbf for risk in row.risks if risk.mtbf is not None and risk.tolerable_mtbf
        ]
        return status_of(row.risks) != MISSED, min([1.0, *shares])

    nearest, best = max(standing.rows, key=nearness), standing.best
    if status_of(nearest.risks) == MISSED:
        yield 'Nothing here is advised, because every row misses a limit. Try "rcmsim decide".'
    else:
        yield "Nothing here is advised, because no row is known to meet every limit."
    yield from verdicts(nearest.risks, opening_for(nearest))
    yield f"By cost alone, the cheapest is {_name(best)}, at {figure(standing.cost_of(best))} per hour."


def _optimum(standing: Standing) -> Iterator[str]:
    optimum, sweep = standing.optimum, standing.sweep
    if not (sweep and optimum and optimum.interval):
        return
    where = interval_in_words(sweep.task, optimum.interval, sweep.mode.unit, 4 if optimum.interval < 100 else 3)
    sentence = f"The optimum by formula is {where}, at {figure(optimum.cost_per_hour, 4)} per hour"
    if not standing.optimum_is_allowed:
        yield f"{sentence}, but that weighs cost alone and is not known to meet every limit."
    elif is_late(sweep, optimum.interval):
        yield f"{sentence}, but that is more than half the P-F interval."
    else:
        yield f"{sentence}."


def _neighbours(standing: Standing, advised: Outcome) -> Iterator[str]:
    rows, optimum = standing.rows, standing.optimum
    if len(rows) > 2 and advised is standing.best and (advised is rows[0] or advised is rows[-2]):
        edge = "shortest" if advised is rows[0] else "longest"
        inside = optimum and (rows[0].interval or 0) <= (optimum.interval or 0) <= (rows[-2].interval or 0)
        yield f"The best interval is the {edge} that was tried{'' if inside else ', so widen the range'}."
    name = "the best row" if advised is standing.best else "the advised row"
    others = [row for row in rows if row is not advised and is_allowed(row.risks)]
    cheaper = [row for row in others if row.cost_per_hour.mean < advised.cost_per_hour.mean]
    if alike := [row for row in standing.alike if row.fleet != advised.fleet]:
        yield f"In the simulation, {listed(row.plan for row in alike)} cannot be told apart from {name}."
    elif len(rows) > 2 and others and not cheaper and advised.cost_per_hour.high is not None:
        limited = " that meets the limits" if len(others) < len(rows) - 1 else ""
        yield f"The simulation shows that {name} is cheaper than every other row{limited}."


def shown_row(result: Evaluation) -> Outcome:
    return result.results[0] if result.results[0].plan == "as written" else result.advised or result.best


def evaluation_text(result: Evaluation) -> str:
    return blocks(
        heading(result.fleet, result.runs, result.engine),
        main_table(result.results, result.advised),
        legend(result.results, result.advised),
        plant_table(result.results, result.advised),
        cost_table(result.results, result.advised),
        details(shown_row(result)),
        sentences(result.advice),
    )
