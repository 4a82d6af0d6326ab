"""The paper's search: upper bound, radii, sampling, the tree, and its trace."""
