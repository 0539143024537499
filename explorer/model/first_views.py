"""Which of the views that take turns a table opens with, so that its first screen shows what makes it sticky."""

from engine import Table


def first_views(table: Table) -> dict[str, str]:
    """Values of the state's `phase` and `mupos_as`.

    MUPOs crowd along an island's border, which is what the sticky sets and the intervals show. Without an island they
    would show little, and the intervals are those of only one room.
    """
    with_island = [room for room in table.rooms if room.has_island]
    has_intervals = len(with_island) == 1 and with_island[0].has_dial
    return {"phase": "sticky" if with_island else "escapes", "mupos_as": "intervals" if has_intervals else "families"}
