"""The header and the tables that make the simulation kernel's memory."""

from sdfxl.engines.memory import Layout, record

SUMS = {
    "totals": record(floats="lives life life_squares"),
    "point": record(
        floats="down failed failures failure_squares downtime downtime_squares ever_up uptime uptime_squares"
    ),
    "row_sums": record(floats="failures downtime blamed last_unit_repairs"),
    "pool_sums": record(floats="demands waits waiting busy short_histories"),
    "cause_sums": record(floats="downtime"),
    "reward_sums": record(floats="seen total squares"),
    "phase_sums": record(floats="failed"),
}
"""What histories add up. A point is one asked time; its downtime and uptime are fractions of that time."""

PEAKS = {"peak": record(floats="failures downtime uptime life"), "reward_peak": record(floats="value")}
"""The largest values that any history gave."""

TABLES = {
    **SUMS,
    **PEAKS,
    "time": record(floats="value"),
    "row": record(
        laws="life degradation repair switch",
        floats="probability start_failure running_rate dormant_rate replace_every test_every first_test "
        "test_hazard stress weight",
        # Units from `edge` on are held in reserve; `called` counts those before it that are not failed.
        ints="first end needed stock crew repair_end unfailed_gate condition edge called "
        "review_first review_end first_calendar end_calendar owner first_whole search",
        flags="plain passive can_sleep hidden off marked",
    ),
    # Further tests that find a row's failures.
    "calendar": record(floats="first period"),
    # A gate is true while 0 <= count <= span. Its links lead to the gates that use it.
    "gate": record(ints="count span start_count first_link end_link sleeper next", flags="true queued"),
    # The way down from each gate: a table apart, so that a gate stays within one cache line.
    "descent": record(ints="first_input end_input search"),
    "link": record(ints="gate"),
    "input": record(ints="gate"),
    # Stocks, then crews. A stock's parts in turnaround are a heap from `first_part` on.
    "pool": record(
        laws="turnaround", ints="size free head tail first_part part_capacity parts", flags="short"
    ),
    "unit": record(
        floats="wear_at shock_at switch_at test_at replace_at wear_left down_since waiting_since",
        # The failure modes of one real unit have the same `whole`, which counts those that are down.
        ints="row state next whole modes_down activity",
        flags="up degraded",
    ),
    "entry": record(ints="key rank"),
    "part": record(floats="back_at"),
    "mark": record(ints="pending reviewed"),
    "log": record(floats="time", ints="slot event state activity", flags="system_up"),
    # How many units of each row are in each activity, and the rewards of the history under way.
    "census": record(ints="units"),
    "reward": record(floats="value"),
    "phase": record(floats="start end", ints="top"),
    "stress": record(floats="value"),
    # A FlowGraph, whose gates have no row, and the values of a Demand.
    "node": record(floats="capacity flow", ints="row needed first_feeder end_feeder", flags="is_series"),
    "feeder": record(ints="node"),
    "demand": record(floats="least_capacity sum_from_here"),
}

LAYOUT = Layout(
    TABLES,
    floats="horizon last_instant now tolerance since downtime uptime warm_up",
    words="seed random0 random1 random2 random3",
    ints="stock_count leaves top history end_history status status_slot work events history_start"
    " repeats max_repeats failures next_time culprit marks arrivals logged phase search",
    flags="stop_at_failure observed live starting tested seen down seen_down",
)


_accessor = LAYOUT.accessor
totals_at, point_at, row_sums_at, pool_sums_at, cause_sums_at, reward_sums_at, phase_sums_at = map(
    _accessor, SUMS
)
peak_at, reward_peak_at = map(_accessor, PEAKS)
time_at, row_at, calendar_at = map(_accessor, ("time", "row", "calendar"))
gate_at, link_at, descent_at, input_at = map(_accessor, ("gate", "link", "descent", "input"))
pool_at, unit_at, entry_at, part_at = map(_accessor, ("pool", "unit", "entry", "part"))
mark_at, log_at, census_at, reward_at = map(_accessor, ("mark", "log", "census", "reward"))
phase_at, stress_at = map(_accessor, ("phase", "stress"))
node_at, feeder_at, demand_at = map(_accessor, ("node", "feeder", "demand"))
