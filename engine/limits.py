"""The range of input inside which every result holds, and whom to cite for a result."""

from fractions import Fraction

PAPER_ID = "arXiv:1011.0782"
# Plain ASCII, which any file and terminal takes. CITATION.cff says the same.
CITATION = f"Open Mushrooms, after C. P. Dettmann and O. Georgiou, Open Mushrooms: Stickiness revisited, {PAPER_ID}"

RHO_MIN = Fraction("0.001")
RHO_MAX = Fraction("0.999999")  # exactly 1 is allowed too
ALPHA_MIN = Fraction("0.02")
ALPHA_MAX = Fraction("0.98")
LENGTH_MIN = 0.01
LENGTH_MAX = 100.0
# Without MUPOs, an orbit that lasts much longer is nearer to the island than a double can resolve.
TIME_MAX = 1e7
WINDOW_RATIO_MIN = 3  # of the ends of a fit's window, whose parts need some of the times each
Q_MAX = 10**12
HOLES_MAX = 16
INDEX_MIN = 1.01  # the refractive index of glass walls
INDEX_MAX = 10
WALLS_MAX = 1000
OUTLINE_MAX = 60_000  # characters
COORDINATE_MAX = 1e9  # of an outline
SIZE_MIN = 1e-6  # of an outline
DISTANCE_MAX = 1e7  # of an outline from the origin, in its own size
ASPECT_MAX = 10_000  # of an ellipse
SVG_FILE_MAX = 5_000_000  # bytes, and also the characters that its entities stand for
SVG_DEPTH_MAX = 64
SVG_ELEMENTS_MAX = 10_000  # with each copy that a `use` makes
SVG_DRAWING_MAX = 500_000  # characters of path data, points, transforms and styles, likewise
SVG_EDGES_MAX = 5000
SVG_SHAPES_MAX = 600  # closed curves
PARTICLES_MAX = 10**15  # below 2⁵³, so that any reader of JSON or CSV keeps every digit
MODES_MAX = 3000
WAVENUMBER_MAX = 200  # times the root of the area, which is about the 3100th level
EXPRESSION_MAX = 200
BRACKETS_MAX = 32
LABEL_MAX = 200
SWEEP_POINTS_MAX = 10_201  # 101 by 101
SCENARIO_FILE_MAX = 128_000  # bytes, with room for the longest outline and its escapes
FILE_MAX = 32_000_000  # bytes, of a run or sweep file
