"""Pictures of a finished clustering."""
