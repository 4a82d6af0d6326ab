"""The words beside each step of the peeling, with that step's numbers."""

from typing import NamedTuple

from pne.analysis.effects import number
from pne.data.problem import Run
from pne.peeling.trace import Node

STAGES = ("spheres", "sample", "subset", "simplex", "grid", "choice")


class Words(NamedTuple):
    """The text fields of a `Frame`."""

    title: str
    sentence: str
    action: str
    detail: str
    line: int


def outline(run: Run) -> tuple[str, ...]:
    """Return the algorithm's outline. A leading space indents a line."""
    means = run.problem.objective == "means"
    return (
        "Bound the optimum, ignoring the rule at first",
        "For each centre in turn:",
        " peel spheres around the earlier centres",
        " sample the points that are left",
        f" take the {'mean' if means else 'median'} of a subset",
        " enclose: span a simplex" if means else " enclose: span a flat, and place balls in it",
        " score a grid inside it" if means else " score a grid inside the balls",
        " keep the best grid point",
        "Partition: assign every point under the rule",
        "Refine (not part of the paper)",
    )


def bound_words(run: Run) -> Words:
    """Describe the upper bound."""
    trace, problem = run.solution.trace, run.problem
    return Words(
        "Start with a rough answer",
        f"Clustering with no rule gives the {problem.k} starred centres. The best choice among "
        "them, "
        f"repeats allowed, obeys the rule at a cost of about {number(trace.bound.cost)}. Now we "
        "look for better centres, one at a time.",
        "Bound",
        f"The upper bound Δ, from [C]ᵏ. This run has a budget, so it lacks the paper's (1 + ε) "
        f"guarantee; ε = {trace.budget.epsilon:.3g} only spaces the guesses and radii.",
        0,
    )


def _enclosure(node: Node, means: bool) -> tuple[str, str]:
    added = "the subset's " + ("mean" if means else "points")
    earlier = "the earlier centre" + "s" * (node.level > 1)
    corners = " and ".join([earlier] * bool(node.level) + [added] * bool(len(node.subset)))
    if means:
        shape = {1: "point", 2: "segment", 3: "triangle", 4: "tetrahedron"}.get(
            len(node.vertices), "simplex"
        )
        return (
            f"Some of the cluster may be hidden inside the spheres, pulling its mean towards them. "
            f"So the mean should lie in the {shape} spanned by {corners}.",
            "Simplex Lemma: the mean of a set lies in the simplex of its parts' means.",
        )
    kinds = [ball.kind for ball in node.balls]
    return (
        f"A median can fall outside the simplex, so we search the flat through {corners}, inside "
        "the dashed balls.",
        f"Weaker Simplex Lemma, with L = r: {kinds.count('type-1')} type-1 and "
        f"{kinds.count('type-2')} type-2 balls in the earlier centres' flat; "
        f"{kinds.count('sample')} in the flat that the subset grows.",
    )


def level_words(run: Run, node: Node, stage: str, peeled: int) -> Words:
    """Describe one stage of the search for one centre."""
    problem, trace = run.problem, run.solution.trace
    n, noun, means = len(problem.points), problem.noun, problem.objective == "means"
    middle = "mean" if means else "median"
    if stage == "spheres":
        action = "Peel spheres"
        sentence = (
            f"A sphere of radius {number(node.radius)} around each earlier centre covers "
            f"{peeled:,} of the {n:,} {noun}. Setting those aside makes the next cluster easier "
            "to hit."
        )
        detail = (
            f"r is one of {len(node.radii)} tried from the paper's set, for a guess of the optimum "
            f"per point of {'δ²' if means else 'μ'} = {number(node.guess)}."
        )
    elif stage == "sample":
        action = "Draw a sample"
        where = f"the {n - peeled:,} outside the spheres" if node.level else f"all {n:,}"
        sentence = f"We draw {len(node.sample):,} {noun} at random (ringed) from {where}."
        detail = (
            "Heavier or likelier points are drawn more often."
            if problem.weights is not None or problem.kind == "uncertain"
            else ""
        )
    elif stage == "subset":
        action = f"Take a subset's {middle}"
        sentence = (
            f"These {len(node.subset):,} neighbours in the sample could be one cluster. The "
            "diamond "
            f"is their {middle}."
            if len(node.subset)
            else "No subset is used here: the best candidate came from the earlier centres alone, "
            "as it does when a cluster lies inside the spheres."
        )
        detail = "The paper tries every subset of the sample; the budget tries a few compact ones."
    elif stage == "simplex":
        action = "Span the simplex" if means else "Span the flat"
        sentence, detail = _enclosure(node, means)
    elif stage == "grid":
        action = "Score the grid"
        sentence = (
            f"Each of {len(node.grid)} grid points is tried as the centre, and the {noun} are "
            f"assigned under the rule. Costs run from {number(node.scores.min())} (bright) to "
            f"{number(node.scores.max())} (dark)."
        )
        sampled = (
            f" Measured on {trace.ranked_rows:,} sampled points and scaled."
            if trace.ranked_rows < n
            else ""
        )
        detail = f"Centres not yet found have stand-ins from the bound.{sampled}"
    else:
        action = "Choose the centre"
        at_subset = node.subset_center is not None and (node.center == node.subset_center).all()
        which = f"The subset's {middle} itself" if at_subset else "The best grid point"
        sentence = f"{which} becomes centre {node.cluster}, with a score of {number(node.score)}."
        rivals = sum(o.level == node.level and o.guess == node.guess for o in trace.nodes) - 1
        detail = f"It had {rivals} rivals at this level of the candidate tree."
    title = f"Centre {node.cluster}: {action.lower()}"
    return Words(title, sentence, action, detail, 2 + STAGES.index(stage))


_REFINEMENTS = {
    "recenter": (
        "Recentre",
        "Centres move to the middle of their clusters, and points are assigned again",
    ),
    "exchange": (
        "Exchange points",
        "Points that gain once the centres follow them change clusters",
    ),
    "relocate": ("Relocate centres", "Some centres jump elsewhere, and the clusters settle again"),
    "enlarge": ("Use more points", "The same centres are tried on more of the points"),
}


def step_words(run: Run, index: int) -> Words:
    """Describe Partition at the leaf, or a step of the refinement."""
    solution, n = run.solution, len(run.problem.points)
    step, last = solution.trace.steps[index], index + 1 == len(solution.trace.steps)
    if index == 0:
        other = step.cost > solution.peeling_cost * (1 + 1e-9)
        return Words(
            "Partition",
            f"With all centres chosen, the rule is applied: {run.problem.rule[0].lower()}"
            f"{run.problem.rule[1:]}. The cheapest such assignment costs {number(step.cost)}.",
            "Assign the points",
            f"Peeling's best leaf cost {number(solution.peeling_cost)}, but this one refined "
            "better."
            if other
            else "This is what peeling alone achieves.",
            8,
        )
    action, what = _REFINEMENTS[step.kind]
    gain = 100 * (1 - solution.cost / solution.peeling_cost) if solution.peeling_cost else 0
    cost = (
        f"The cost is {number(step.cost)}"
        if step.rows == n
        else f"On {step.rows:,} sampled points, the cost scales to {number(step.cost)}"
    )
    ending = f" That is the answer: refinement took {gain:.2f}% off peeling's best." if last else ""
    detail = "Local search, which is ours and not the paper's."
    return Words(f"Refine: {action.lower()}", f"{what}. {cost}.{ending}", action, detail, 9)
