"""l-diversity: its constraint, and the flow and search for quotas that solve it."""
