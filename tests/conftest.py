from hypothesis import HealthCheck, settings

# The first example of a property test may wait for the compiler.
settings.register_profile(
    "catclust",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("catclust")
