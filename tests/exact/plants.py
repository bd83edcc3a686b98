"""Tables of real size: a pumping station, a plant of several, and a crew of different units."""

from tests.exact.random_tables import table_of

_STOCKS = {
    "PLC": (720, 4000),
    "Level": (480, 900),
    "Pump": (2160, 25000),
    "Motor": (1440, 8000),
    "Drive": (1080, 5000),
}
_TRAIN = {"Pump": (12000, 24), "Motor": (60000, 16), "Drive": (80000, 6), "Check": (250000, 8)}


def _station(n, wear, stock_of):
    def row(name, mttf, mttr, stock=None, off=None):
        cells = {"Name": f"{name}_{n}", "MTTF": mttf / wear, "MTTR": mttr, "Off when": off}
        if stock in _STOCKS:
            tat, cost = _STOCKS[stock]
            cells |= {
                "Stock": f"{stock} {stock_of}",
                "Spares": 1,
                "TAT": tat,
                "Spare cost": cost,
                "Max spares": 3,
            }
        return cells

    trains = {train: "*".join(f"{part}{train}_{n}" for part in _TRAIN) for train in "ABC"}
    rows = [
        *(row("Transformer", 400000, 72), row("Grid", 8760, 2), row("Board", 500000, 24)),
        *(row("Diesel", 3000, 12, off=f"Grid_{n}*Transformer_{n}"), row("PLC", 150000, 4, "PLC")),
        *(row(f"Level{side}", 200000, 4, "Level") for side in "AB"),
        *(row(f"Screen{side}", 15000, 16) for side in "AB"),
        *(
            row(part + train, *times, part, f"{trains['A']}*{trains['B']}" if train == "C" else None)
            for train in trains
            for part, times in _TRAIN.items()
        ),
        *(row("WashA", 20000, 8), row("WashB", 20000, 8, off=f"WashA_{n}")),
        *(row("Valve", 300000, 12), row("Vessel", 400000, 24)),
    ]
    logic = "(Grid#*Transformer#+Diesel#)*Board#*PLC#*(LevelA#+LevelB#)*(ScreenA#+ScreenB#)"
    logic += "*(WashA#+WashB#)*Valve#*Vessel#"
    return rows, logic.replace("#", f"_{n}") + f"*KOFN(2;{';'.join(trains.values())})"


def stations(count=1, shared_stocks=False):
    """In series. Each wears 1 % faster than the one before, so that no two have the same chains."""
    parts = [_station(n, 1 + n / 100, 0 if shared_stocks else n) for n in range(count)]
    return table_of(*(row for rows, _ in parts for row in rows)), "*".join(logic for _, logic in parts)


def crew(units, mttr=8):
    shop = {"MTTR": mttr, "Crew": "Shop", "Crew size": 1}
    return table_of(*({"Name": f"U{i}", "MTTF": 5000 + 700 * i} | shop for i in range(units)))


def crew_unavailability(units, mttr=8):
    """In series, with one mean repair time, the queue has a product form: k! orders of each set of k."""
    sums = [1.0] + [0.0] * units
    for i in range(units):
        for k in range(i + 1, 0, -1):
            sums[k] += k * sums[k - 1] * mttr / (5000 + 700 * i)
    return sum(sums[1:]) / sum(sums)
