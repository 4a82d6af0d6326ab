"""The HTML report: a plain account of the result, and then the method."""
