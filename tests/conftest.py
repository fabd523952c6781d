import gc

from hypothesis import HealthCheck, Phase, settings

gc.set_threshold(50_000)  # the compiler makes millions of objects that live on

# The first example of a test may have to wait for the compiler.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    phases=set(Phase) - {Phase.explain},  # it would rerun whatever `find` finds, under a tracer
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
