"""The sheets and their columns. Users keep these workbooks, so a heading may be added but never changed."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from rcmsim.study.distributions import FAMILIES
from rcmsim.study.fields import AGE_UNITS
from rcmsim.study.worksheet import CONSEQUENCES, OWN_KEYS

STUDY, WORKSHEETS, MODES, TASKS = "Study", "Systems", "Modes", "Tasks"
SERVICES, CREWS, SPARES, GROUPS, REGISTER = "Services", "Crews", "Spares", "Groups", "Register"
SETTING, VALUE, MEANING = "Setting", "Value", "Meaning"
NO_SYSTEM = "none"
"""For a mode that stands in the scenario itself, where others are on worksheets."""
REMARK = "Note: "
"""Begins the heading of a register's column that is only kept."""


class Kind(Enum):
    TEXT = auto()
    VALUE = auto()
    """A number, or one with its unit."""
    FLAG = auto()
    YAML = auto()
    """A plain value, or more of them as a worksheet writes them on one line."""
    LINES = auto()
    """A list with each item on a line of its own."""
    WORDS = auto()
    """A list with commas between the items."""
    SPANS = auto()
    """One interval, or several with "or" between them."""


class Column(NamedTuple):
    heading: str
    key: str
    """Within the row's section, with dots between the steps. Without one, the column says where the row belongs."""
    note: str
    kind: Kind = Kind.VALUE
    words: tuple[str, ...] = ()
    names_from: str = ""
    """The sheet whose names it takes."""

    @property
    def steps(self) -> tuple[str, ...]:
        return tuple(self.key.split("."))


def _text(heading: str, key: str, note: str, *words: str, names_from: str = "") -> Column:
    return Column(heading, key, note, Kind.TEXT, words, names_from)


def _flag(heading: str, key: str, note: str) -> Column:
    return Column(heading, key, note, Kind.FLAG, ("yes", "no"))


def _hours(heading: str, key: str, note: str) -> Column:
    forms = "Write 4 for hours, or 30 min, or {lognormal: {median: 4, p90: 9}}."
    return Column(heading, key, f"{note} {forms}", Kind.YAML)


def _job(name: str, key: str = "") -> tuple[Column, ...]:
    return (
        _hours(f"{name} time", f"{key}duration", "The hands-on time."),
        Column(f"{name} people", f"{key}people", "How many are paid the labour rate; 1 by default."),
        Column(f"{name} labour rate", f"{key}labour_rate", "The cost of each hands-on hour of each person."),
        Column(f"{name} parts", f"{key}parts", "The cost of the parts."),
        Column(f"{name} overhead", f"{key}overhead", "Any other fixed cost of the job."),
        Column(f"{name} scrap", f"{key}scrap", "What the old part is sold for."),
        _text(f"{name} crew", f"{key}crew", "The crew that does it, from the sheet Crews.", names_from=CREWS),
        _text(f"{name} spare", f"{key}spare", "The spare that it takes, from the sheet Spares.", names_from=SPARES),
        _flag(f"{name} stops the asset", f"{key}stops", "Yes by default. No for work on an asset in service."),
        _hours(f"{name} wait", f"{key}wait", "The wait before this job, in place of that on the sheet Study."),
        Column(f"{name} downtime rate", f"{key}downtime_rate", "The cost of an hour stopped, in place of the study's."),
    )


def _use(key: str) -> tuple[Column, ...]:
    units = {"h": "Operating hours", "km": "Kilometres", "mi": "Miles", "cycle": "Cycles"}
    return tuple(
        Column(f"{name} a day", f"{key}use_per_day.{unit}", f"{name} that an asset in service does in a day.")
        for unit, name in units.items()
    )


def _circumstances(name: str, when: str) -> tuple[Column, ...]:
    return (
        _hours(f"{name.title()} wait", f"{name}.wait", f"The wait before work can start {when}."),
        Column(f"{name.title()} downtime rate", f"{name}.downtime_rate", f"The cost of each hour stopped {when}."),
    )


_AN_AGE = "A bare number is in the age unit, or write a unit, as in 3 years."
_INTERVAL = f"{_AN_AGE} For whichever comes first, write 500 h or 6 months."

COMMENTS = _text("Comments", "", "Anything that the group wants to keep. It changes no figure.")
NAME = _text("Name", "", "What the other sheets call it.")
ITS_REGISTER = _text("Register", "", "The sheet with a row for each real asset, in place of a number of assets.")
ITS_SYSTEM = _text("System", "", "The name from the sheet Systems, if there are any.", names_from=WORKSHEETS)
ITS_GROUP = _text("Group", "", "In a plant, the group of a mode that has no system.", names_from=GROUPS)
ITS_MODE = _text("Mode ID", "", "The failure mode that this task is for, from the sheet Modes.", names_from=MODES)
SYSTEM_OF_MODE = ITS_SYSTEM._replace(note="Needed only where two systems have a mode with that ID.")
ITS_SYSTEMS = Column(
    "Systems", "", "The group's systems, from the sheet Systems, each on a line of its own.", Kind.LINES
)

FORMAT_OF_STUDY = Column("Format", "format", "Leave this as it is.")
OF_STUDY = (
    _text("Name", "name", "The title of the study."),
    _text("Currency", "currency", "A label for the costs, such as EUR."),
    _text(
        "Age unit",
        "age_unit",
        "The unit of age for services, the register, and modes that have no system; h by default.",
        *AGE_UNITS,
    ),
    Column("Assets", "fleet.size", "How many like assets the fleet has. A plant gives that on the sheet Groups."),
    ITS_REGISTER,
    *_use("fleet."),
    *_circumstances("emergency", "after a breakdown"),
    *_circumstances("scheduled", "for planned work"),
    _flag("Labour is paid during waits", "labour_during_wait", "No by default."),
    Column("Lost output rate", "plant.lost_output_rate", "For a plant: the cost of each hour with no output."),
    Column(
        "Layout",
        "plant.layout",
        "How a plant's groups are connected, as in [inlet, {needed: 1, of: [east, west]}].",
        Kind.YAML,
    ),
    Column("Horizon", "simulation.horizon", "The time to simulate, with the warm-up, as in 30 years."),
    Column("Warm-up", "simulation.warm_up", "The first part of the horizon, which is not counted."),
    Column("Lifecycles", "simulation.lifecycles", "Renewals of each asset to simulate, in place of a horizon."),
    Column("Runs", "simulation.runs", "How many times to simulate it; 20 by default."),
    Column("Seed", "simulation.seed", "Another whole number gives other random numbers."),
    Column("Confidence", "simulation.confidence", "The level of the confidence intervals; 0.95 by default."),
    _text("Start date", "simulation.start", "When the clock starts, with the year first, as in 2027-01-31."),
    Column("Periods", "planning.periods", "How many periods a schedule has."),
    Column("Period", "planning.period", "The length of one period of a schedule."),
    Column("Shutdown cost", "planning.shutdown_cost", "The cost of each shutdown in a schedule."),
    Column("Least reliability", "planning.min_reliability", "The reliability that a schedule must reach, from 0 to 1."),
    Column("Budget", "planning.budget", "The most that a schedule may cost."),
    _text("Failure count", "planning.failure_count", "How a schedule counts failures.", "incremental", "cumulative"),
    Column("Interest", "planning.interest", "The yearly rate of interest, as in 0.05 or 5 %."),
    *(
        Column(
            f"Inflation of {kind}",
            f"planning.inflation.{kind}",
            f"The yearly rise in the cost of {kind}, as in 0.03 or 3 %.",
        )
        for kind in ("failure", "maintenance", "replacement", "shutdown")
    ),
    COMMENTS,
    FORMAT_OF_STUDY,
)

LIFE_MODEL = _text(
    "Life model",
    "",
    "The kind of life. Left empty, a mean alone is a life that ends at random, and two figures are a Weibull. "
    "With life data and no figures, this model is fitted to the data.",
    *FAMILIES[1:-1],
    "constant",
    "best",
)
LIFE_FIGURES = (
    Column("Mean life", "mean", f"The mean life, or MTBF. {_AN_AGE}"),
    Column("Median life", "median", f"Half the parts fail before this. {_AN_AGE}"),
    Column("B10 life", "b10", f"One part in ten fails before this. {_AN_AGE}"),
    Column("Shape", "shape", "The Weibull shape: 1 means random failure, and 2 to 4 means wear-out."),
    Column("Scale", "scale", f"The Weibull scale: 63 % of the parts fail before this. {_AN_AGE}"),
    Column("Worth", "worth", "How sure the guess is, as the number of recorded failures that it is worth."),
    _text("Life data", "data", "A file of lives, named from this workbook's folder."),
)
OTHER_LIFE_KEYS = _text("More on the life", "", "Any other key of a life, as in p90: 12000, or mode: wear.")

OF_FUNCTION = (
    _text("Function ID", "id", "A short name for the function."),
    _text("Function kind", "kind", "What the function is for.", "primary", "secondary", "protective"),
    _text("Function", "statement", "What the asset must do, and how well. Repeat it on each of its rows."),
)
OF_FAILURE = (
    _text("Failure ID", "id", "A short name for the functional failure."),
    _text("Functional failure", "statement", "How the asset can fail to do that. Repeat it on each of its rows."),
)
MODE_ID = _text("Mode ID", "id", "A short name. To list a mode under another failure too, give only its ID there.")
_WHAT_IT_IS = (
    _text("Cause", "cause", "What brings the failure about."),
    _text("Effect", "effect", "What happens then."),
    _flag("Evident", "evident", "Yes by default. No for a failure that stays hidden."),
    Column(
        "Consequences",
        "consequences",
        "One from the list, or several with commas between them.",
        Kind.WORDS,
        CONSEQUENCES,
    ),
    Column("Tolerable MTBF", "tolerable_mtbf", f"The limit for a safety or environmental mode. {_AN_AGE}"),
)
_THE_REST = (
    Column("Quantity", "quantity", "How many like parts each asset has; 1 by default."),
    _text("Age unit", "age_unit", "This mode's unit of age, if it differs from its system's.", *AGE_UNITS),
    Column("Age", "age", f"The age of the part at the start. {_AN_AGE}"),
    _text("After repair", "repair", "A repair renews the part, or leaves it as old as it was.", "renew", "minimal"),
    Column(
        "Demand interval",
        "demand.mean_interval",
        "For a hidden mode: the mean time between demands, or the word start if each start of a standby is one.",
    ),
    Column("Multiple failure cost", "demand.cost", "For a hidden mode: what it costs if a demand finds it failed."),
    Column(
        "Fails on start",
        "fails_on_start",
        "The chance of this failure each time a standby asset is called to start. It takes the place of a life.",
    ),
    Column("Channels", "channels.size", "For a protective device that votes: how many like channels it has."),
    Column("Channels needed", "channels.needed", "How many of the channels must work."),
    Column("Common cause", "channels.common_cause", "The share of a channel's failures that strike all at once."),
    _text("Covered by", "covered_by", "The mode whose life and tasks include this one.", names_from=MODES),
    _text("Redesign", "redesign", "The change that the group has chosen in place of a task."),
    Column("Detection", "detection", "How the failure shows. Put each way on a line of its own.", Kind.LINES),
    *(Column(key.title(), key, "A rank from 1 to 10.") for key in ("severity", "occurrence", "detectability")),
)
_REPAIR = _job("Repair", "corrective.")
OF_MODE = (MODE_ID, *_WHAT_IT_IS, *_REPAIR, *_THE_REST)

OF_TASK = (
    _text("Task ID", "id", "A short name. By default it is the kind and the mode's ID."),
    _text("Kind", "kind", "What the task does.", *OWN_KEYS),
    _text("Description", "description", "What the tradesperson is to do."),
    Column("Interval", "interval", f"Without this or a service, the task is a candidate only. {_INTERVAL}", Kind.SPANS),
    _text("Service", "service", "The service that it is done in, in place of an interval.", names_from=SERVICES),
    _text(
        "Clock",
        "clock",
        "Whether the interval counts by the part's age, which is the default, or by the asset's meter.",
        "age",
        "asset",
    ),
    _flag("Mandatory", "mandatory", "Yes if the law, a warranty or the maker requires it."),
    *_job("Task"),
    Column(
        "Opportunity age",
        "opportunity_age",
        f"From this age, the task is done early if the asset stops for anything else. {_AN_AGE}",
    ),
    Column(
        "Age factor", "age_factor", "For a restoration: the share of its age that the part keeps. 0 is as good as new."
    ),
    Column("P-F interval", "pf_interval", f"For on_condition: how long the warning lasts. {_AN_AGE}", Kind.YAML),
    Column("Detection probability", "detection_probability", "For on_condition: the chance of seeing the warning."),
    *_job("Follow-up", "then."),
)
OF_WORKSHEET = (
    _text("System", "system", "The name of the system in reports."),
    _text("Operating context", "context", "How and where the equipment is used."),
    _text(
        "Age unit",
        "age_unit",
        "The unit of any age or interval in this system that is written without one; h by default.",
        *AGE_UNITS,
    ),
)
OF_NAMED = {
    SERVICES: (
        Column("Interval", "interval", _INTERVAL, Kind.SPANS),
        _text("Description", "description", "What is done in it."),
        *_job("Service"),
        Column(
            "Groups",
            "groups",
            "In a plant, the groups that get this service, each on its own line; by default all.",
            Kind.LINES,
        ),
    ),
    CREWS: (
        Column("Size", "size", "How many jobs it takes at once."),
        Column("Yearly cost", "yearly_cost", "The yearly cost of each place in the crew."),
        Column("Shift days", "shift.days", "As in mon-fri. With no shift, it works round the clock.", Kind.WORDS),
        _text("Shift from", "shift.from", "As in 07:00."),
        _text("Shift to", "shift.to", "As in 15:30. A time before the start is on the next day."),
        _flag("Call-out", "call_out", "Yes if emergencies are worked outside the shift."),
    ),
    SPARES: (
        Column("Stock", "stock", "How many are kept on the shelf."),
        _hours("Lead time", "lead_time", "The time from an order to its delivery."),
        Column("Holding cost", "holding_cost", "The cost of keeping one part in stock for a year."),
        _flag("Order ahead", "order_ahead", "Yes if the part for planned work is ordered in time."),
    ),
    GROUPS: (
        Column("Size", "size", "How many like assets it has; 1 by default."),
        Column("Needed", "needed", "How many assets must run to give the full output; by default all."),
        _flag("Standby", "standby", "Yes if only the assets that are needed run, and the others stand by."),
        _flag("Partial", "partial", "No if the group gives no output with fewer assets than are needed."),
        _text(
            "Backup for",
            "backup_for",
            "The group that this one stands in for, when too few of that group's assets can run.",
            names_from=GROUPS,
        ),
        Column("Yearly cost", "yearly_cost", "The yearly cost of owning each asset."),
        *_use(""),
    ),
}
SHEETS: dict[str, tuple[Column, ...]] = {
    MODES: (
        *(MODE_ID, ITS_SYSTEM, *OF_FUNCTION, *OF_FAILURE, *_WHAT_IT_IS),
        *(LIFE_MODEL, *LIFE_FIGURES, OTHER_LIFE_KEYS, *_REPAIR, *_THE_REST, ITS_GROUP, COMMENTS),
    ),
    TASKS: (ITS_MODE, *OF_TASK, SYSTEM_OF_MODE, COMMENTS),
    WORKSHEETS: (NAME, *OF_WORKSHEET, COMMENTS),
    **{name: (NAME, *OF_NAMED[name], COMMENTS) for name in (SERVICES, CREWS, SPARES)},
    GROUPS: (NAME, *OF_NAMED[GROUPS], ITS_SYSTEMS, ITS_REGISTER, COMMENTS),
}
"""Besides the sheet Study, which has a row for each of its columns, and the registers."""
