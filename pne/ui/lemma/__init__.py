"""The figures of the Simplex Lemma page, each with its claim, formula and controls."""
