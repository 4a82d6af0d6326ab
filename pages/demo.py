"""Demo: ready stories, each with a before and an after."""

import streamlit as st

from pne.analysis.effects import effects, mean_distance, percent
from pne.data.catalogue import EXAMPLES, STORIES
from pne.data.values import number
from pne.figures.results.assignment import comparison_figure
from pne.ui.page import link_to, page, presenting
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.rules import rule_chart
from pne.ui.parts.text import literal
from pne.ui.parts.views import plain_view
from pne.ui.parts.widgets import pick
from pne.ui.session.runs import comparison_of, current_run, free_baseline
from pne.ui.session.state import tab


def open_story(name: str) -> None:
    tab().use(EXAMPLES[name].settings)
    tab().choices["story"] = name


def gallery() -> None:
    st.title("What a rule buys, and what it costs")
    if not presenting():
        st.markdown(
            "Each story opens with a before and an after. **Present**, at the top right, hides "
            "the controls and the symbols."
        )
    for start in range(0, len(STORIES), 3):
        for column, name in zip(st.columns(3), STORIES[start : start + 3], strict=False):
            with column.container(border=True, height="stretch"):
                st.header(EXAMPLES[name].title)
                st.markdown(EXAMPLES[name].story)
                st.button(
                    "Open", key=f"open-{name}", type="primary", on_click=open_story, args=(name,)
                )


def story(name: str) -> None:
    example, following = EXAMPLES[name], STORIES[(STORIES.index(name) + 1) % len(STORIES)]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(example.title)
        if not presenting():
            link_to("explain", "Ask why")
            st.button("All stories", on_click=pick("story", None))
        st.button("Next story →", on_click=open_story, args=(following,))
    st.markdown(example.story)
    with st.container():
        run = current_run()
        problem, comparison = run.problem, comparison_of(run)
        before, after = free_baseline(comparison), comparison.constrained
        bought, paid, moved = st.columns(3)
    unit = f" {example.unit}" if example.unit else ""
    effect = effects(problem, before, after, example.cluster)[0]
    own_unit = unit if effect.is_distance else ""
    bought.metric(
        f"**It buys.** {literal(effect.label)}", f"{effect.before} → {effect.after}{own_unit}"
    )
    was, now = (mean_distance(problem, side) for side in (before, after))
    change = percent(100 * (now / was - 1))
    paid.metric(
        f"**It costs.** Mean distance to the {example.cluster}" + "'s centre" * (not unit),
        f"{number(was)} → {number(now)}{unit} ({change})" if unit else change,
    )
    moved.metric(
        f"{problem.noun.capitalize()} that change {example.cluster}",
        f"{(before.first != after.first).sum():,} of {len(problem.points):,}",
    )
    rule = problem.rules[0]
    bars = rule.bars(after)
    counted = bool(bars.lower or bars.upper)
    chart(
        "story",
        "The clustering without the rule, beside the one with it",
        lambda: comparison_figure(
            plain_view(problem), comparison, before, ("Before: no rule", "After: with the rule")
        ),
        height=filling(375 if counted else 260),
        content=problem.key,
        revision=problem.key,
    )
    if counted:
        rule_chart(rule, before, after, height=115)
    st.caption(f"{literal(problem.statement)} Data: {example.credit}")


with page("demo"):
    chosen = tab().choices.get("story")
    if chosen in STORIES and tab().settings == EXAMPLES[chosen].settings:
        story(chosen)
    elif chosen in STORIES and "data" not in st.query_params:
        # A link that names only the story. The menu must be drawn again, to carry its data.
        open_story(chosen)
        st.query_params["data"] = chosen
        st.rerun()
    else:
        gallery()
