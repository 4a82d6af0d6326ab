"""The Data page's first column: where the points come from."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pne.data.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from pne.data.generators import template
from pne.data.reading.options import DELIMITERS
from pne.data.settings import GENERATED, UPLOAD
from pne.ui.parts.text import literal, refusal
from pne.ui.parts.widgets import linked, number_setting
from pne.ui.session.state import tab
from pne.ui.session.uploads import reread, take_file

_SOURCES = {DEFAULT_EXAMPLE: "Example", GENERATED: "Generate", UPLOAD: "Your file"}
_SHAPES = {"blobs": "Unequal blobs", "between": "A cluster between the others"}
# Choices that were made for one table may not fit the next.
_REFIT: dict[str, Any] = dict.fromkeys(["columns", "min_size", "max_size", "l"])
_ENCODINGS = [
    "utf-8",
    "utf-16",
    "cp1252",
    "cp1250",
    "cp1251",
    "mac_roman",
    "cp850",
    "cp932",
    "gb18030",
]


def _example() -> None:
    state = tab()
    linked(
        st.selectbox,
        "Example",
        "example",
        state.settings.data,
        state.switch_source,
        options=list(EXAMPLES),
        format_func=lambda name: EXAMPLES[name].title,
    )
    example = EXAMPLES[state.settings.data]
    st.markdown(example.story)
    st.caption(f"Data: {example.credit}")
    if state.settings != example.settings:
        st.button("Back to the example's settings", on_click=state.use, args=(example.settings,))


def _reshape(shape: str) -> None:
    state = tab()
    settings = replace(state.settings, shape=shape, **_REFIT)
    if shape == "between":
        settings = replace(settings, problem="sizes", k=settings.blobs, group=None)
    state.use(settings)


def _generator() -> None:
    settings = tab().settings
    linked(
        st.selectbox,
        "Shape",
        "shape",
        settings.shape,
        _reshape,
        options=list(_SHAPES),
        format_func=_SHAPES.get,
    )
    counts = [("Points", "n"), ("Dimensions", "d"), ("Blobs", "blobs"), ("Data seed", "data_seed")]
    sliders = [("Overlap", "overlap")] + [("Imbalance", "imbalance")] * (settings.shape == "blobs")
    if settings.problem == "diversity":
        counts.append(("Colours", "colors"))
    if settings.problem in ("chromatic", "distinct"):
        counts.append(("Points per colour", "colors"))
    if settings.problem == "uncertain":
        counts.append(("Locations per node", "locations"))
        sliders += [("Spread of a node", "spread"), ("Missing probability", "missing")]
    for widget, fields in ((st.number_input, counts), (st.slider, sliders)):
        for start in range(0, len(fields), 2):
            for column, (label, name) in zip(
                st.columns(2), fields[start : start + 2], strict=False
            ):
                with column:
                    refit = _REFIT if name in ("n", "d", "colors") else None
                    number_setting(label, name, getattr(settings, name), widget, also=refit)


def _reading_options() -> None:
    options = tab().upload.options

    def option(label: str, name: str, names: dict[Any, str]) -> None:
        shown = {"detect": "Detect", **names}
        value = getattr(options, name)
        linked(
            st.selectbox,
            label,
            f"read-{name}",
            "detect" if value is None else value,
            lambda new: reread(**{name: None if new == "detect" else new}),
            options=list(shown),
            format_func=shown.get,
        )

    left, right = st.columns(2)
    with left:
        option("Delimiter", "delimiter", {mark: word for word, mark in DELIMITERS.items()})
        option("Header", "header", {True: "yes", False: "no"})
        option("Encoding", "encoding", {name: name for name in _ENCODINGS})
    with right:
        option("Decimal mark", "decimal", {".": "point", ",": "comma"})
        linked(
            st.number_input,
            "Lines to skip",
            "read-skip",
            options.skip,
            lambda new: reread(skip=new),
            min_value=0,
        )
        linked(
            st.text_input,
            "Excel sheet",
            "read-sheet",
            options.sheet or "",
            lambda new: reread(sheet=new or None),
        )


def _take_upload() -> None:
    if file := st.session_state["file"]:
        take_file(file.name, file.getvalue())


def _own_file() -> None:
    state = tab()
    st.file_uploader(
        "CSV, TSV, xlsx, Parquet, .npy or a saved workspace", key="file", on_change=_take_upload
    )
    with st.container(horizontal=True):
        with st.popover("Paste"), st.form("paste", border=False):
            st.text_area("Cells copied from a spreadsheet", key="pasted", height=180, width=420)
            st.form_submit_button(
                "Read",
                on_click=lambda: take_file(
                    "Pasted text", st.session_state["pasted"].encode(errors="replace")
                ),
            )
        if state.upload.data:
            with st.popover("Reading options"):
                _reading_options()
        name = f"{state.settings.problem}-template.csv"
        st.download_button(
            "Template",
            template(state.settings),
            name,
            on_click="ignore",
            help="A small file with the columns that the chosen problem needs.",
        )
    if state.upload.error:
        kept = " The last table that could be read is still loaded." if state.upload.table else ""
        st.error(refusal(state.upload.error + kept))
    if table := state.upload.table:
        st.caption(
            f"**{literal(table.name)}**: {len(table):,} rows, {len(table.columns):,} columns. "
            f"{literal(' '.join(table.notes))}"
        )


def source_form() -> None:
    """Draw the choice of source, and that source's controls."""
    state = tab()
    source = DEFAULT_EXAMPLE if state.settings.data in EXAMPLES else state.settings.data
    linked(
        st.segmented_control,
        "Source",
        "source",
        source,
        state.switch_source,
        options=list(_SOURCES),
        format_func=_SOURCES.get,
        required=True,
        label_visibility="collapsed",
        width="stretch",
    )
    {DEFAULT_EXAMPLE: _example, GENERATED: _generator, UPLOAD: _own_file}[source]()
