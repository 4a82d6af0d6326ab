"""The questions that the Explain page answers."""
