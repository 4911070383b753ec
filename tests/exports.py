"""A simulated maintenance system, and the kinds of nightly export that such systems write."""

from dataclasses import dataclass

DAY = 24
WINDOW = 12 * DAY
# Each file, with the `delivery` that is true of it.
FILES = {
    "cumulative": "replace",
    "daily": "add",
    "changed": "add",
    "by-start": "window",
    "by-close": "window",
    "open": "open",
}


@dataclass
class Order:
    """Times are hours. It is typed in at `entered`. Its end is an hour early until `corrected`."""

    number: str
    bus: str
    start: float
    end: float
    entered: float
    corrected: float | None = None
    voided: float | None = None
    touched: float | None = None

    def shown_end(self, now):
        return None if now <= self.end else self.end - bool(self.corrected and now <= self.corrected)

    def is_void(self, now):
        return bool(self.voided and self.voided < now)

    def row(self, now):
        return (
            self.bus,
            self.start,
            self.shown_end(now),
            "void" if self.is_void(now) else "repair",
            self.number,
        )

    def changes(self):
        return [time for time in (self.entered, self.end, self.corrected, self.voided, self.touched) if time]


def simulate(rng, name, nights):
    """Two orders a day. Nothing opens on a quiet day, and the last days bring no mistakes."""
    orders, quiet = [], set(rng.sample(range(2, nights - 1), nights // 5))
    for day in (day for day in range(-15, nights) if day not in quiet):
        for start in sorted(rng.sample(range(DAY * day, DAY * (day + 1)), 2)):
            longest = 6 * DAY if name == "by-start" else 20 * DAY
            order = Order(f"{name}{len(orders)}", f"{name}{rng.randrange(5)}", start + 0.25, 0, start + 0.5)
            order.end = order.start + rng.choice([2, 3, 5, 8, 30, 70, rng.randrange(2, longest)])
            later = order.end + rng.randrange(1, 3 * DAY)
            match rng.randrange(12) if 0 <= day < nights - 3 else None:
                case 0:
                    order.entered += rng.randrange(3 * DAY)
                case 1:
                    order.corrected = later
                case 2:
                    order.voided = rng.choice([later, order.entered + rng.randrange(1, 2 * DAY)])
                case 3:
                    order.touched = later
            orders.append(order)
    return orders


def export(name, orders, since, now):
    """The rows of a file that was last written at `since`."""
    known = [order for order in orders if order.entered < now]
    valid = [order for order in known if not order.is_void(now)]
    changed = [order for order in known if any(since <= time < now for time in order.changes())]
    listed = {
        "cumulative": valid,
        "changed": changed,
        "daily": [order for order in changed if order.end < now or order.is_void(now)],
        "by-start": [order for order in valid if order.start >= now - WINDOW],
        "by-close": [order for order in valid if now - WINDOW <= (order.shown_end(now) or -1e9)],
        "open": [order for order in valid if now <= order.end],
    }[name]
    rows = [order.row(now) for order in listed]
    return sorted(rows, key=lambda row: row[0]) if name in ("cumulative", "by-start") else rows
