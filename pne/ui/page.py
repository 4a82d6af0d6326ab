"""What every page starts with, so that each works from a deep link on a fresh server."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st

from pne.data.reading.files import file_bytes
from pne.errors import InvalidInput
from pne.ui.parts.refusals import REFUSALS, show_refusal
from pne.ui.parts.text import literal
from pne.ui.parts.widgets import pick
from pne.ui.session.refreshing import recall, shelve
from pne.ui.session.state import PAGE_CHOICES, read_link, tab, write_link
from pne.ui.session.uploads import take_file
from pne.ui.session.warming import warm_up
from pne.ui.session.work import Cancelled

_TITLES = {
    "home": "pne",
    "lemma": "Simplex Lemma",
    "data": "Data",
    "clusters": "Clusters",
    "peel": "Peel",
    "compare": "Compare",
    "explain": "Explain",
    "demo": "Demo",
}
_STYLE = """<style>
[data-testid=stMainBlockContainer] { padding: 0.6rem 2rem 1rem; max-width: 1700px; }
[data-testid=stHeader] { background: none; height: 2.8rem; min-height: 0; }
[data-testid=stHeader], [data-testid=stToolbar] { pointer-events: none; }
[data-testid=stMainMenu] { pointer-events: auto; }
[data-testid=stMainBlockContainer] > [data-testid=stVerticalBlock] { gap: 0.6rem; }
[data-testid=stMetricValue] { font-size: 1.6rem; }
[data-testid=stHeaderActionElements] { display: none; }
.st-key-menu { border-bottom: 1px solid rgba(128, 138, 155, 0.3); padding: 0.2rem 2.5rem 0.4rem 0; }
.st-key-menu button { min-height: 0; padding: 0; }
.st-key-menu > div:has(> .stSpace) { height: 0; }
.stMainBlockContainer h1 { font-size: 1.75rem; padding: 0.2rem 0 0.7rem; }
.stMainBlockContainer h2 { font-size: 1.35rem; padding: 0.1rem 0 0.7rem; }
.stMainBlockContainer h3 { font-size: 1.12rem; padding: 0.1rem 0 0.6rem; }
.st-key-trial-relay, .st-key-tab-token { display: none; }
[class*=st-key-rule-card] { padding: 0.4rem 0.6rem; }
.st-key-lesson .katex-display { margin: 0 0 1em; }
.st-key-lesson [data-testid=stMarkdown] [data-testid=stMarkdownContainer] > p { font-size: 1.1rem; }
[data-testid=stMetricValue] p span { font-size: 0.95rem !important; }
.st-key-headline { gap: 0.3rem 1.5rem; }
.st-key-selection { min-height: 2.5rem; }
/* The picture stays in sight beside a long description. */
[data-testid=stColumn]:has(.st-key-chart-clusters) { position: sticky; top: 0; align-self: start; }
@media (max-width: 900px) {
  [data-testid=stMainBlockContainer] { padding-inline: 1rem; }
  .st-key-menu { column-gap: 0.3rem; }
  [data-testid=stColumn]:has(.st-key-chart-clusters) { position: static; min-width: 100%; }
  [data-testid=stHorizontalBlock]:has(.st-key-chart-point, .st-key-chart-flows, .st-key-chart-sweep)
    > [data-testid=stColumn] { min-width: 100%; }
  .st-key-chart-clusters > div div:has(> .pne-player) { min-height: 0 !important; }
  .st-key-chart-clusters .pne-player { max-height: 380px; }
}
</style>"""


def link_to(page: str, label: str, query: dict[str, Any] | None = None, **options: Any) -> None:
    """Draw a link to a page that carries the tab's state, or else `query`."""
    script = "app.py" if page == "home" else f"pages/{page}.py"
    st.page_link(script, label=label, query_params=query or tab().query(page), **options)


def presenting() -> bool:
    """Whether presenter mode is on, on a page that has one."""
    return bool(tab().choices.get("present")) and "present" in PAGE_CHOICES[tab().page]


def _menu(current: str) -> None:
    shown = (
        {"demo": "Story", "peel": "How it was found", "compare": "Details"}
        if presenting()
        else _TITLES
    )
    with st.container(key="menu", horizontal=True, vertical_alignment="center"):
        for page, title in shown.items():
            link_to(page, f"**{title}**" if page in (current, "home") else title)
        st.space("stretch")
        recall()
        if presenting():
            st.button("Leave presenter mode", type="tertiary", on_click=pick("present", None))
        elif "present" in PAGE_CHOICES[current]:
            st.button(
                "Present",
                icon=":material/slideshow:",
                type="tertiary",
                on_click=pick("present", "1"),
            )


@contextmanager
def page(name: str) -> Iterator[None]:
    """Set a page up, and turn a refusal inside it into a message."""
    st.set_page_config(
        page_title="pne" if name == "home" else f"{_TITLES[name]} · pne",
        page_icon="🧅",
        layout="wide",
    )
    st.html(_STYLE)
    warm_up()
    state, bad_link = tab(), None
    try:
        if not state.page and (path := os.environ.get("PNE_FILE")):
            take_file(Path(path).name, file_bytes(path))
        read_link(name)
    except InvalidInput as error:
        bad_link = error
    write_link()
    _menu(name)
    if bad_link:
        st.error(
            f"This link cannot be followed, so the settings stay as they were: {literal(bad_link)}"
        )
    try:
        yield
    except Cancelled:
        pass
    except REFUSALS as error:
        show_refusal(error)
        if name != "data":
            link_to("data", "Change the data or settings", icon=":material/tune:")
    finally:
        shelve(state)
