"""The sensitivity analyses as terminal text."""

from __future__ import annotations

from functools import singledispatch

from rcmsim.advice.data_uncertainty import DataUncertainty
from rcmsim.advice.sensitivity.factorial import Factorial
from rcmsim.advice.sensitivity.grid import Sensitivity
from rcmsim.advice.sensitivity.parameters import Value
from rcmsim.advice.sensitivity.points import Point
from rcmsim.advice.sensitivity.sobol import Sobol
from rcmsim.common.results import Bounds
from rcmsim.common.words import counted, figure, percent, plain
from rcmsim.reporting.text.amounts import with_currency
from rcmsim.reporting.text.data_uncertainty import chances_table
from rcmsim.reporting.text.outcome_tables import plan_in_words, simulated
from rcmsim.reporting.text.terminal import blocks, sentences, table, wrapped

_MOST_ROWS, _MOST_EFFECTS = 60, 15
OUTPUTS = {
    "cost_per_hour": "cost per hour",
    "regret": "regret",
    "cost": "optimal cost",
    "reliability": "optimal reliability",
}


def value_text(value: Value) -> str:
    return value if isinstance(value, str) else plain(value)


def advised_text(point: Point) -> str:
    return point.advised.plan if point.advised else "no advice"


def _of_keeping(text: str, point: Point) -> str:
    """A figure for keeping today's advice, marked where that is ruled out."""
    return text if point.today_is_allowed else f"! {text}"


@singledispatch
def sensitivity_text(result: object) -> str:
    raise TypeError(type(result))


@sensitivity_text.register
def _points(result: Sensitivity) -> str:
    today, methods = result.base.followed, " and ".join(sorted({point.method for point in result.points}))
    kept = plan_in_words(today.plan)
    name = "Today's advice" if result.base.advised else "Nothing is advised today. The cheapest"
    cost = with_currency(result.currency, figure(result.base.cost))
    lead = f"{name} is {kept}, at {cost} per hour. The figures below are found by {methods}."
    if result.tornado:
        headings = [
            "Parameter",
            "Low",
            "High",
            "Cost/h\nat low",
            "Cost/h\nat high",
            "Advised\nat low",
            "Advised\nat high",
        ]
        cells = [
            [bar.parameter, *(value_text(end.values[bar.parameter]) for end in (bar.low, bar.high))]
            + [_of_keeping(figure(bar.cost_at_low), bar.low), _of_keeping(figure(bar.cost_at_high), bar.high)]
            + [advised_text(bar.low), advised_text(bar.high)]
            for bar in result.tornado
        ]
        legend = f"The costs are those of keeping to {kept}."
    else:
        headings = [*result.points[0].values, "Advised", "Cost per hour", "Availability %", "Regret"]
        cells = [
            [*map(value_text, point.values.values()), advised_text(point), simulated(point.followed.cost_per_hour)]
            + [simulated(point.followed.availability, 100, 5), _of_keeping(figure(point.regret, 2), point)]
            for point in result.points[:_MOST_ROWS]
        ]
        legend = f"Regret is what keeping to {kept} would add to the cost per hour."
        if len(result.points) > _MOST_ROWS:
            legend += f" These are the first {_MOST_ROWS} of {len(result.points):,} points, and --out gives them all."
    if not all(point.today_is_allowed for point in result.points):
        legend += f" ! marks a value at which {kept} is not known to meet its limits."
    return blocks(wrapped(lead), table(headings, cells), wrapped(legend), sentences(result.advice))


@sensitivity_text.register
def _sobol(result: Sobol) -> str:
    def share(bounds: Bounds) -> str:
        return f"{bounds.estimate:.2f} ± {(bounds.high or 0) - bounds.estimate:.2f}".replace("-0.00", "0.00")

    parts = [
        wrapped(
            f"These Sobol indices give each parameter's share of the variance, if you keep to "
            f"{plan_in_words(result.plan)}. They come from {counted(result.evaluations, 'point')}, found by "
            f"{result.method}, and ± is a {percent(result.confidence)} confidence interval."
        )
    ]
    for output, indices in result.indices.items():
        cells = [[index.parameter, share(index.first_order), share(index.total)] for index in indices]
        parts.append(table([f"Of the {OUTPUTS[output]}", "Alone", "In all"], cells) if cells else None)  # type: ignore[arg-type]
        drives = f"depends most on {indices[0].parameter}" if indices else "does not vary over these ranges"
        parts.append(wrapped(f"The {OUTPUTS[output]} {drives}."))
    return blocks(*parts)


@sensitivity_text.register
def _factorial(result: Factorial) -> str:
    shown, response = result.effects[:_MOST_EFFECTS], OUTPUTS[result.response]
    cells = [
        [*(*effect.factors, "")[:2], figure(effect.effect if effect.share > 1e-20 else 0.0), percent(effect.share, 1)]
        for effect in shown
    ]
    low, high = result.points[0].values, result.points[-1].values
    levels = [[name, value_text(low[name]), value_text(high[name])] for name in low]
    more = len(result.effects) - len(shown)
    return blocks(
        wrapped(
            f"This factorial has {counted(len(result.points), 'point')}, found by {result.method}. "
            f"The mean {response} is {figure(result.mean, 4)}."
        ),
        table(["Factor", "Low", "High"], levels),
        table(["Factor", "With", "Effect", "Variance"], cells, left=2),
        f"This leaves out {counted(more, 'smaller effect')}, which --out gives too." if more else None,
        wrapped(f"The {response} depends most on {' with '.join(shown[0].factors)}.") if shown[0].share else None,
    )


@sensitivity_text.register
def _data(result: DataUncertainty) -> str:
    advice = [result.summary]
    if result.is_advised:
        advice.append(
            f"The expected regret of the advice is {figure(result.expected_regret, 2)} per hour. That is how much more "
            "it costs, on average, than the truly best interval."
        )
    return blocks(
        wrapped(
            f"This tries {counted(result.resamples, 'version')} of the fitted models that the records allow, each "
            f"drawn by its likelihood and priced by {result.method}."
        ),
        chances_table(result),
        sentences(advice),
    )
