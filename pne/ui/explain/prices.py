"""What does each rule cost?"""

import streamlit as st

from pne.analysis.comparison import DESCENT_NOTE, Comparison
from pne.analysis.effects import percent
from pne.analysis.prices import rule_prices
from pne.data.problem import Run
from pne.data.values import number
from pne.ui.parts.text import literal
from pne.ui.session.runs import current_problem
from pne.ui.session.work import awaited


def explain_prices(run: Run, comparison: Comparison) -> None:
    """Show what the cost would be without each rule, and what would then go wrong."""
    prepared, answer = current_problem(), comparison.constrained
    key = (run.problem.key, run.solution.cost)
    prices = awaited(
        ("prices", *key),
        "Solving without each rule",
        lambda report: rule_prices(prepared, comparison, report),
    )
    st.markdown(
        f"With every rule, the geometric cost is **{number(answer.cost)}**. A rule's price is how "
        "much more that is than the best clustering found without it."
    )
    shares = [answer.price_over(price.without) if price.binds else 0.0 for price in prices]
    dearest = max((share for share in shares if share), default=1.0)
    for price, share in zip(prices, shares, strict=True):
        with st.container(border=True, key=f"rule-card-{price.rule.place}"):
            words, bar, outcome = st.columns([5, 3, 5], gap="medium", vertical_alignment="center")
        words.markdown(f"**{literal(price.rule.words)}.**")
        length = 1.0 if share is None else max(share, 0) / dearest
        bar.progress(length, f"**{percent(share)}**" if price.binds else "Does not bind")
        if price.binds:
            effect = price.rule.effect(price.without, answer, "cluster")
            outcome.markdown(
                literal(f"{effect.label}: {effect.before} without it, {effect.after} with it.")
            )
        else:
            outcome.markdown("The best clustering found without it keeps it anyway.")
    st.caption(
        "Each price comes from a search, not a proof, so small ones are within its noise. Prices "
        "do not add up: two rules can each be cheap because the other does the same work."
    )
    if len(prices) == 1 and not run.problem.fits_matrix:
        st.caption(DESCENT_NOTE)
