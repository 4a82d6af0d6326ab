"""What a tab holds, and the work that runs for it."""
