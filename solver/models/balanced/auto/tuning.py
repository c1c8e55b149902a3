"""The numbers that steer `auto`."""


class Charges:
    """The objective sees only the widest district. These keep all the others in shape."""

    mean_diameter = 0.4
    border = 0.035  # over the root of a district's tiles, which is how its border grows
    tiles = 60, 200  # they grow between these; a few dozen stops have no shape to speak of


class Sweeps:
    """Over the nodes, in one task."""

    first = 90
    usual = 500


class Mix:
    """Of the tasks, and of their moves."""

    starts = 0.3  # of the time
    region_sizes = 3, 5, 8, 12, 16
    trouble_powers = 0, 2, 20  # a region begins anywhere; or often, or nearly always, in trouble
    reheats = 0.3  # of the regions, which keep their districts as a start
    rescues = 0.1  # while a limit is broken
    polishes, small_plan_polishes = 0.35, 0.05  # the second are added where a plan has few tiles
    # The same for moves that may be followed by a second: there, few single ones keep the balance.
    exchanges, small_plan_exchanges = 0.07, 0.33


class Heat:
    """Where tasks join the schedule of `Cooling`, which runs from 0, hot, to 1, cold."""

    reheated = 0.55  # or anywhere before, so that only some keep much of their shape
    polish, refit = 0.8, 0.92
    small_plan_melt = 0.6  # how much earlier a small plan's polish may join
