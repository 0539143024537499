"""Fresnel's law on SIMD vectors. It needs only the normal at which a lane has landed, and so knows no kind of wall.

`engine.kernels.scalar.fresnel` has the law and its symbols, and is the plain twin. With a = w·cos θ and b = cos θ′, a
random number u is above R just if

    4a²b²·(1 + u)² > (a² + b²)²·(1 − u)²

That needs no root and no division, and under total reflection it fails by itself, since b² is then negative.
"""

from engine.kernels.plane.state import GRADIENT_X, GRADIENT_Y, LANDED, STREAM
from engine.kernels.scalar.fresnel import Fresnel
from engine.kernels.scalar.tracer import VX, VY
from engine.kernels.simd.draws import next_uniform
from engine.kernels.simd.memory import Particles
from engine.kernels.simd.vector import Mask
from engine.kernels.simd.vectorize import vectorized


@vectorized
def find_leaks(particles: Particles, fresnel: Fresnel) -> Mask:
    """After an iteration: the lanes that go through the wall on which they have landed."""
    gx, gy = particles[GRADIENT_X], particles[GRADIENT_Y]
    random, stream = next_uniform(particles[STREAM])
    particles.update(particles[LANDED] > 0, {STREAM: stream})
    # The test doesn't mind that each cosine and sine has the gradient's length as a factor.
    inside = fresnel.weight * (gx * particles[VX] + gy * particles[VY])
    sin_outside = fresnel.refractive_index * (gy * particles[VX] - gx * particles[VY])
    a_squared = inside * inside
    b_squared = (gx * gx + gy * gy) - sin_outside * sin_outside
    above, below = 2 + 2 * random, (a_squared + b_squared) * (1 - random)
    return (a_squared * b_squared) * (above * above) > below * below
