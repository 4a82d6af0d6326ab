"""One file per problem: its feasibility test, Partition step and audit."""
