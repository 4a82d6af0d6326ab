"""What a constraint did: baselines, forced moves, sweeps and audits."""
