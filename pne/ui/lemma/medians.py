"""Figure 6: the lemma fails for medians, and a weaker one holds."""

import numpy as np
import streamlit as st

from pne.analysis.lemma import HiddenSet, check_weaker, counter_example
from pne.figures.lemma import counter_figure, weaker_figure
from pne.ui.chart import chart
from pne.ui.lemma.parts import HEIGHT, LAYOUT, draggable, dragged, verdict
from pne.ui.widgets import chosen, switch


def medians() -> None:
    """Draw the counter-example, or the weaker lemma."""
    picture, words = st.columns(LAYOUT, gap="large")
    with words:
        half = switch(
            "Half", "half", {"fails": "a. The lemma fails", "weaker": "b. A weaker one holds"}
        )
    if half == "fails":
        with words:
            st.header("A median can leave the simplex")
            st.markdown(
                "The median is the point with the least total distance. Nine points sit on the "
                "corners a, b and c (fanned out here). Part 1's median is b and part 2's is c, yet "
                "the median of all nine is off the segment between them."
            )
            example = counter_example(
                chosen(
                    st.slider, "Angle at a, in degrees", "angle", 100, min_value=30, max_value=170
                )
            )
            st.latex(rf"\text{{distance}}(o, \overline{{bc}}) = {example.gap:.3f}")
            st.markdown(
                f"The segment's best point costs **{example.loss:.1%}** too much, however fine "
                "its grid."
            )
            st.markdown("**Try it:** from 120° on, the median is a itself.")
        with picture:
            chart(
                "counter",
                "Nine points whose median is off the segment",
                lambda: counter_figure(example),
                height=HEIGHT,
            )
        return
    positions = dragged("medians", ((-1.5, -1.0), (1.5, -1.0)))
    hidden = HiddenSet.around(np.array(positions), [30, 30], 0.3)
    with words:
        st.header("A grid in the flat still comes close")
        st.markdown(
            "Let all but a share ε of the points lie within $L$ of their part's median. Extend the "
            "segment to its whole line, the **flat**, and grid it inside some balls. One grid "
            "point "
            "$\\tau$ has nearly the median's mean distance $f$."
        )
        epsilon = chosen(
            st.select_slider,
            "ε, the share of strays",
            "strays",
            0.15,
            options=[0.05, 0.1, 0.15, 0.19],
        )
        check = check_weaker(hidden, epsilon)
        st.latex(
            rf"\begin{{gathered}} f(\tau) \le (1 + \tfrac94 ε)\,f(o) + (1 + ε)L \\ = "
            rf"{1 + 9 / 4 * epsilon:.2f} \times {check.optimum:.3f} + {1 + epsilon:g} \times "
            rf"{check.reach:.2f} \\ {verdict(check.cost, check.bound)} \end{{gathered}}"
        )
        st.markdown(
            f"Type-1 balls hug each part, and type-2 balls reach past the other. Only their "
            "stretch of the line is gridded, with "
            f"{len(check.grid):,} points. **Try it:** drag the parts together."
        )
    with picture:
        draggable(
            "weaker",
            "The flat, its balls and their grid",
            weaker_figure(hidden, check),
            positions,
            2,
        )
