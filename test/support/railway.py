"""Small railways as rows, for forecasts."""


def line(line_id, stops, minutes, headway, *, back=False, **fields):
    """The rows of lines and of segments. `minutes` are from stop to stop."""
    ways = [(line_id, list(stops), list(minutes))]
    if back:
        ways.append((f"{line_id} back", list(stops)[::-1], list(minutes)[::-1]))
    lines = [{"line_id": name, "headway": headway, **fields} for name, _, _ in ways]
    segments = [
        {"line_id": name, "seq": seq, "from_stop": start, "to_stop": end, "time": time}
        for name, along, times in ways
        for seq, (start, end, time) in enumerate(zip(along, along[1:], times), 1)
    ]
    return lines, segments


def service(*lines, prefix=""):
    """LINES and SEGMENTS, or with the prefix NEW_ those of the scenario."""
    return {
        f"{prefix}{name}": [row for each in lines for row in each[index]]
        for index, name in enumerate(("LINES", "SEGMENTS"))
    }


def stops(names):
    return [{"stop_id": name} for name in names]


def pairs(field, **values):
    """`pairs("trips", AB=100)` is 100 trips from A to B."""
    return [{"origin": a, "destination": b, field: value} for (a, b), value in values.items()]


def timetable(line_id, along, minutes, starts):
    """`starts` are minutes after midnight."""
    return [
        {
            "trip_id": f"{line_id} {start}",
            "line_id": line_id,
            "seq": seq + 1,
            "stop_id": stop,
            "departure": "{:02}:{:02}".format(*divmod(start + sum(minutes[:seq]), 60)),
        }
        for start in starts
        for seq, stop in enumerate(along)
    ]
