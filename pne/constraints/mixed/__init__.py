"""Rules that combine: one linear model, its Partition, and why it has no solution."""
