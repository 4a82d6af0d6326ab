"""The demo's stories: steps of words and plain SVG, computed from a saved result."""
