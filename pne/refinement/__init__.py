"""Local search from the tree's leaves. This stage is ours, not the paper's."""
