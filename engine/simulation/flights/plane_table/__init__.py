"""A table in the plane as the general kernel's arrays, which `engine.kernels.plane.arrays` describes.

Start with `build.py`. It joins `walls.py` and `cubics.py`, for collisions, `facets.py`, for starts, and
`wall_index.py`, for the search among many walls. `chart.py` is for starts and exits in Birkhoff coordinates. Points and
vectors are complex numbers here.
"""
