"""Why a request was refused, and the buttons that mend it."""

import streamlit as st

from pne.data.conflicts import Conflict, Remedy
from pne.errors import Infeasible, InvalidInput, Undecided
from pne.ui.parts.text import literal, refusal
from pne.ui.session.state import tab

REFUSALS = (InvalidInput, Infeasible, Undecided)


def _apply(remedy: Remedy) -> None:
    tab().use(remedy.applied(tab().settings))


def _show_conflict(conflict: Conflict) -> None:
    if len(tab().settings.rules) == 1 or not conflict.rules:
        st.error(f"**No clustering can meet this rule.** {literal(conflict.cause)}")
    else:
        opening = "These rules conflict" if len(conflict.rules) > 1 else "This rule cannot be met"
        listed = "".join(f"\n- {literal(rule.words)}." for rule in conflict.rules)
        st.error(f"**{opening}.** {literal(conflict.cause)}\n{listed}")
    if not conflict.repairs_suffice:
        st.caption("Each of these ends this conflict, but none was found to be enough alone.")
    with st.container(horizontal=True, gap="xsmall"):
        for index, remedy in enumerate(conflict.remedies):
            st.button(
                literal(remedy.words),
                key=f"remedy-{index}",
                type="secondary" if index else "primary",
                on_click=_apply,
                args=(remedy,),
            )


def show_refusal(error: Exception) -> None:
    """Show one of `REFUSALS`."""
    if isinstance(error, Conflict):
        _show_conflict(error)
    elif isinstance(error, Undecided):
        st.warning(f"**Undecided.** {literal(error)}")
    else:
        st.error(refusal(error))
