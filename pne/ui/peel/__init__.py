"""The Peel page's own parts."""
