from hypothesis import HealthCheck, settings

# Seeded, and with no deadline because a kernel's first call compiles it.
settings.register_profile(
    "pne",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("pne")
