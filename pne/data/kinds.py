"""The problems as users choose them: their names, their columns and their constraints."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from pne.arrays import Floats
from pne.constraints.base import Constraint
from pne.constraints.chromatic import Chromatic
from pne.constraints.distinct import DistinctColors
from pne.constraints.diversity.constraint import Diversity
from pne.constraints.fault_tolerant import FaultTolerant
from pne.constraints.semi_supervised import SemiSupervised
from pne.constraints.sizes import Capacity, Gather, Sizes
from pne.constraints.uncertain import Uncertain
from pne.data.problem import Kind
from pne.data.settings import Settings


class Inputs(NamedTuple):
    """What a constraint is made from. The last three are per row, where the problem has them."""

    settings: Settings
    groups: Any
    probabilities: Floats | None
    needs: Floats | None


@dataclass(frozen=True)
class ProblemKind:
    """One entry in the menu of problems.

    Attributes:
        rule: The rule in plain words; formatted with the settings and `group`.
        constraint: The class, whose arguments `arguments` gives.
        role: What the `group` column means here, if the problem reads one.
        parameters: The settings that tune it. A sweep varies the first.
    """

    title: str
    rule: str
    constraint: type[Constraint] | None
    arguments: Callable[[Inputs], tuple[Any, ...]]
    role: str | None = None
    parameters: tuple[str, ...] = ()


KINDS: dict[Kind, ProblemKind] = {
    "none": ProblemKind(
        "No constraint", "Every point joins its nearest centre", None, lambda _: ()
    ),
    "gather": ProblemKind(
        "Minimum size (r-gather)",
        "Every cluster has at least {min_size:,} {noun}",
        Gather,
        lambda given: (given.settings.min_size,),
        parameters=("min_size",),
    ),
    "capacity": ProblemKind(
        "Maximum size (capacity)",
        "No cluster has more than {max_size:,} {noun}",
        Capacity,
        lambda given: (given.settings.max_size,),
        parameters=("max_size",),
    ),
    "sizes": ProblemKind(
        "Minimum and maximum size",
        "Every cluster has {span} {noun}",
        Sizes,
        lambda given: (given.settings.min_size, given.settings.max_size),
        parameters=("min_size", "max_size"),
    ),
    "diversity": ProblemKind(
        "Mixed colours (l-diversity)",
        "No {group} is more than {share:.4g}% of a cluster",
        Diversity,
        lambda given: (given.groups, given.settings.l),
        "colour",
        ("l",),
    ),
    "distinct": ProblemKind(
        "Distinct colours, at least l",
        "Every cluster has at least {l:,.0f} {noun}, no two of the same {group}",
        DistinctColors,
        lambda given: (given.groups, given.settings.l),
        "colour",
        ("l",),
    ),
    "chromatic": ProblemKind(
        "Keep a colour apart (chromatic)",
        "No cluster has two {noun} of the same {group}",
        Chromatic,
        lambda given: (given.groups,),
        "colour",
    ),
    "fault-tolerant": ProblemKind(
        "Backup centres (fault-tolerant)",
        "Each of the {noun} is served by {needs} centres",
        FaultTolerant,
        lambda given: (given.settings.l if given.needs is None else given.needs,),
        parameters=("l",),
    ),
    "semi-supervised": ProblemKind(
        "Respect known labels (semi-supervised)",
        "Going against the known {group} has a price",
        SemiSupervised,
        lambda given: (given.groups, given.settings.alpha),
        "prior",
        ("alpha",),
    ),
    "uncertain": ProblemKind(
        "Uncertain points",
        "All {noun} of one {group} share a cluster",
        Uncertain,
        lambda given: (given.groups, given.probabilities),
        "node",
    ),
}
