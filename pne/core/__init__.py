"""What every stage works on and leaves behind: the instance, the budget and the trace."""
