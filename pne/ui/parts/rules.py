"""Each rule's chart and verdict, and the list of all violations."""

from collections.abc import Hashable

import streamlit as st

from pne.analysis.comparison import Side
from pne.analysis.effects import verdict, violations_table
from pne.data.problem import Problem
from pne.data.rules.rule import Rule
from pne.figures.results.rule_charts import rule_figure
from pne.ui.parts.chart import chart
from pne.ui.parts.text import literal
from pne.ui.session.work import remembered


def rule_chart(rule: Rule | None, *sides: Side, height: int = 115) -> None:
    """Draw each side's clusters against one rule."""
    chart(
        f"rule-{rule.place}" if rule else "rule",
        "Each cluster against the rule",
        lambda: rule_figure(rule, *sides),
        height=f"{height}px",
    )


def rule_sections(problem: Problem, left: Side, right: Side) -> None:
    """Draw a chart and two verdicts for every rule, with headings if there are several."""
    for rule in problem.rules or [None]:
        if rule and len(problem.rules) > 1:
            effect = rule.effect(left, right, "cluster")
            measure = literal(f"{effect.label}: {effect.before} → {effect.after}")
            st.markdown(f"**{literal(rule.words)}.** {measure}")
        rule_chart(rule, left, right)
        for column, side in zip(st.columns(2), (left, right), strict=True):
            icon = ":green[:material/check_circle:]"
            if side.breaches.get(rule):
                icon = ":orange[:material/warning:]"
            column.markdown(f"{icon} {literal(verdict(rule, side))}")


def all_violations(problem: Problem, side: Side, content: Hashable) -> None:
    """Draw the full list, folded away."""
    if count := len(side.violations):
        with st.expander(f"Every violation ({count:,}): {literal(side.name)}"):
            key = ("violations", content, side.name)
            st.dataframe(remembered(key, lambda: violations_table(problem, side)), hide_index=True)
