"""The rows of the general kernel's particles. The first are a state of the plain tracer, with its PIECE as a label."""

from engine.kernels.scalar.tracer import STATE_SIZE

# The search lowers FLIGHT to the time until the nearest wall, and keeps that wall's label. LANDED is 1 if the collision
# was then made, and 0 if it is left to the plain tracer.
FLIGHT, NEXT_WALL, LANDED = range(STATE_SIZE, STATE_SIZE + 3)
# A timed lane has been IN_REGION SINCE some time, and is TIMED_TO a later one. At OVERDUE an episode first became long.
IN_REGION, SINCE, TIMED_TO, OVERDUE = range(LANDED + 1, LANDED + 5)
# Within glass walls, STREAM has the bits of the stream of random numbers that decide the lane's leaks.
STREAM = OVERDUE + 1
# Five rows for what one part of an iteration passes to the next. Each module names them as it needs.
SPARE = STREAM + 1
# At the end of an iteration two of them are along the inward normal where a lane has landed, and else 0.
GRADIENT_X, GRADIENT_Y = SPARE, SPARE + 1
# Where the nearest wall is a cubic, the search leaves a vector along its inward normal.
CUBIC_NX, CUBIC_NY = SPARE + 5, SPARE + 6
# CANDIDATE is the label of a span that the ray may meet, or 0. `cubics.py` has eleven more rows for its own use.
CANDIDATE, CUBIC_SPARE = CUBIC_NY + 1, CUBIC_NY + 2
# This row does not go by lane. It begins with the state that the plain tracer is working on.
FALLBACK = CUBIC_SPARE + 11
PLANE_ROWS = FALLBACK + 1
