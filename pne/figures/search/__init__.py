"""Pictures and words for the steps of the search."""
