"""The settings whose defaults depend on the table."""

from engine import Table, limits

_T_MAX = 1e6  # of the shapes
_LINKED_DECADE, _DRAWN_DECADE = 4, 5  # of a drawn table's last time, in its own units
_GLASS_DECADE = 3  # early, since each ray that total reflection holds is followed to the very end


def has_unknown_islands(table: Table) -> bool:
    """Whether a table is drawn or has a smooth curve, so that it may well have islands that no formula knows."""
    return not table.features.isdisjoint({"drawn outline", "smooth curve"})


def _t_max(table: Table, decade: int) -> float:
    """It is early on a table with unknown islands, whose every orbit is followed to the very end."""
    if not has_unknown_islands(table):
        return _T_MAX
    return min(max(10.0 ** (decade + table.decade), 1), limits.TIME_MAX)


def usual_t_max(table: Table) -> float:
    """A survival curve's last time in a link that gives none."""
    return _t_max(table, _LINKED_DECADE)


def t_max_for_drawing(table: Table) -> float:
    """The last time of a table that is made in the page. It is late enough to measure the tail."""
    return _t_max(table, _DRAWN_DECADE)


def usual_t_maxes(table: Table, index: float | None, window: tuple[float, ...] | None) -> tuple[float, float]:
    """`t_max_for_drawing` and `usual_t_max`. Glass has its own, which takes in the emission `window`."""
    if index is None:
        return t_max_for_drawing(table), usual_t_max(table)
    t_max = min(max(10.0 ** (_GLASS_DECADE + table.decade), 1, *window or ()), limits.TIME_MAX)
    return t_max, t_max


def first_views(table: Table) -> dict[str, str]:
    """The values of `phase` and `mupos_as` with which a table's first screen shows what makes it sticky.

    MUPOs crowd along an island's border, which is what the sticky sets and the intervals show. Without an island they
    would show little, nor round a concentric disc, which leaves no MUPO. The intervals are those of only one room.
    Smooth walls have islands of their own, which the Birkhoff map shows.
    """
    with_island = [room for room in table.rooms if room.has_island and not (room.disc and room.disc.offset == 0)]
    has_intervals = len(with_island) == 1 and with_island[0].has_dial
    phase = "sticky" if with_island else "birkhoff" if "smooth curve" in table.features else "escapes"
    return {"phase": phase, "mupos_as": "intervals" if has_intervals else "families"}
