"""Compare: the constrained assignment beside a baseline."""

import streamlit as st

from pne.analysis.comparison import DESCENT_NOTE
from pne.analysis.effects import effects, gap_words, percent
from pne.figures.marks import crowd_note
from pne.figures.results.assignment import cells_are_true, comparison_figure
from pne.ui.page import page, presenting
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.downloads import downloads
from pne.ui.parts.rules import all_violations, rule_sections
from pne.ui.parts.text import literal
from pne.ui.parts.views import choose_view
from pne.ui.parts.widgets import switch
from pne.ui.session.runs import comparison_of, current_run, describe, free_baseline
from pne.ui.session.state import tab

BASELINES = {"nearest": "Nearest centre, same centres", "free": "No rule, own centres"}

with page("compare"):
    with st.container():
        run = current_run()
        describe(run)
    problem, comparison = run.problem, comparison_of(run)
    with st.container(horizontal=True, vertical_alignment="center"):
        if not presenting():
            switch("Baseline", "baseline", BASELINES)
        viewing = choose_view(problem)
        if not presenting():
            st.space("stretch")
            downloads(run, comparison)
    free = tab().choices.get("baseline") == "free"
    with st.container():
        baseline = free_baseline(comparison) if free else comparison.nearest
        answer = comparison.constrained
        moved = int((answer.first != baseline.first).sum())
        price, displaced, bought = st.columns(3)
    price.metric(
        "Price of the rule" if free else "Price over the nearest centre",
        percent(answer.price_over(baseline)),
        help=f"The geometric cost on the right, {answer.cost:.6g}, against {baseline.cost:.6g} on "
        "the left.",
    )
    displaced.metric(
        f"{problem.noun.capitalize()} {'in another cluster' if free else 'displaced'}",
        f"{moved:,} of {len(problem.points):,}",
    )
    if len(problem.rules) > 1:
        was, now = (sum(map(bool, side.breaches.values())) for side in (baseline, answer))
        bought.metric(f"Rules broken, of {len(problem.rules)}", f"{was} → {now}")
    else:
        (effect,) = effects(problem, baseline, answer)
        bought.metric(literal(effect.label), f"{effect.before} → {effect.after}")

    view = viewing.of_centers(answer.centers)
    content = (problem.key, answer.cost, viewing.name, free)
    chart(
        "comparison",
        f"{baseline.name} beside the constrained assignment",
        lambda: comparison_figure(view, comparison, baseline),
        height=filling(425, 300),
        content=content,
        revision=problem.key + viewing.name,
    )
    cells = "Cells are not drawn, because this view would falsify them."
    if cells_are_true(view, problem, answer.centers):
        cells = "Shaded regions and walls are Voronoi cells."
    elif crowd_note(problem.k):
        cells = "There are too many cells to draw."
    if free and not problem.fits_matrix:
        cells += f" {DESCENT_NOTE}"
    gap = gap_words(run.solution.trace.steps[-1])
    st.caption(f"{view.caption}{crowd_note(problem.k)} {cells} {gap}")
    rule_sections(problem, baseline, answer)
    for side in (baseline, answer):
        all_violations(problem, side, content)
