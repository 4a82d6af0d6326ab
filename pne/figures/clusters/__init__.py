"""Pictures of the rows by their own columns, and of cost against k."""
