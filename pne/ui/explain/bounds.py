"""Which bounds bind?"""

import numpy as np
import pandas as pd
import streamlit as st

from pne.analysis.bounds import Slack, seats, slacks
from pne.analysis.comparison import Comparison
from pne.data.problem import Run
from pne.data.values import number
from pne.figures.projection.views import Viewing
from pne.figures.results.explanations import morph_film
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.rules import rule_chart
from pne.ui.parts.text import literal
from pne.ui.session.work import awaited

_MOST_PRICED_CLUSTERS = 500


def explain_seats(run: Run, comparison: Comparison, viewing: Viewing) -> None:
    """Morph the Voronoi diagram into the constrained cells, and price one more seat."""
    if run.problem.k > _MOST_PRICED_CLUSTERS or not run.problem.fits_matrix:
        st.info(
            "Pricing the bounds solves Partition again for each cluster, which takes too long at "
            "this size. Compare shows each cluster against its bounds."
        )
        return
    key = (run.problem.key, run.solution.cost)
    view = viewing.of_centers(run.solution.centers)
    found = awaited(
        ("seats", *key), "Loosening each bound", lambda report: seats(comparison, report)
    )
    chart(
        "morph",
        "Voronoi cells turning into the constrained cells",
        lambda: morph_film(view, comparison, np.array([seat.price for seat in found])),
        height=filling(335),
        content=(*key, viewing.name),
        revision=key[0] + viewing.name,
        subject=key[0],
    )

    def binding(maximum: float | None, minimum: float | None) -> str:
        savings = {"minimum": minimum, "maximum": maximum}
        names = [name for name, saving in savings.items() if saving is not None]
        return " and ".join(names) if names else "none"

    rows = {
        "bound reached": [binding(*seat[3:]) for seat in found],
        "price": [number(seat.price) for seat in found],
    }
    for title, savings in (
        ("one more seat saves", [seat.saved_by_higher_maximum for seat in found]),
        ("a minimum lower by 1 saves", [seat.saved_by_lower_minimum for seat in found]),
    ):
        if any(saving is not None for saving in savings):
            rows[title] = ["" if saving is None else number(saving) for saving in savings]
    titles = [f"cluster {seat.cluster} ({seat.size:,})" for seat in found]
    st.dataframe(pd.DataFrame(rows, index=titles).T, row_height=27)


def _slack_words(slack: Slack, cost: float) -> str:
    looser = f"“{literal(slack.looser)}”"
    if not slack.saved:
        if slack.proven:
            return f"Does not bind: {looser} saves nothing."
        return f"Seems not to bind: no saving was found with {looser}."
    saves = "saves" if slack.proven else "saves at least"
    return f"**Binds:** {looser} {saves} {number(slack.saved)} ({100 * slack.saved / cost:.2g}%)."


def explain_slacks(run: Run, comparison: Comparison) -> None:
    """Show each rule's clusters against its bounds, and what loosening each bound saves."""
    key = (run.problem.key, run.solution.cost)
    answer = comparison.constrained
    found = awaited(
        ("slacks", *key), "Loosening each bound", lambda report: slacks(comparison, report)
    )
    st.markdown(
        "A bound binds if loosening it saves anything. Each is loosened by one step, with the "
        "other rules and the centres held still."
    )
    for rule in dict.fromkeys(slack.rule for slack in found):
        picture, words = st.columns([6, 5], gap="medium", vertical_alignment="center")
        with picture:
            st.markdown(f"**{literal(rule.words)}.**")
            rule_chart(rule, answer, height=135)
        lines = [_slack_words(slack, answer.cost) for slack in found if slack.rule is rule]
        words.markdown("\n".join(f"- {line}" for line in lines))
