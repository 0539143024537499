import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# approx takes anything within 10⁻¹² for equal, which is a whole tail here. Keep that only where 0 is expected.
type(pytest.approx(0)).DEFAULT_ABSOLUTE_TOLERANCE = property(lambda it: 1e-12 if abs(it.expected) < 1e-15 else 0)
