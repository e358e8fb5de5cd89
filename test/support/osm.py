"""Small OpenStreetMap files. A node's id says where it is: 203 is in column 2 and row 3."""

import zlib
from xml.sax.saxutils import quoteattr

STEP = 0.001  # degrees between columns and rows, from 0° N 0° E
EAST_KM, NORTH_KM = 0.11131949, 0.11057428  # of one step, on the WGS 84 ellipsoid


def place(node):
    """Ids that differ by a multiple of 10,000 lie on one spot."""
    column, row = divmod(abs(node) % 10_000, 100)
    return column * STEP, row * STEP


def way(*nodes, **tags):
    """In a key, __ stands for a colon."""
    return nodes, {"highway": "residential", **_tags(tags)}


def restriction(rule, start, via, end, **tags):
    """Ways count from 1. `via` is a node, or a list of ways. The members are out of order."""
    middle = (
        [("way", ref, "via") for ref in via] if isinstance(via, list) else [("node", via, "via")]
    )
    tags = {"type": "restriction", **({"restriction": rule} if rule else {}), **_tags(tags)}
    return [("way", end, "to"), ("way", start, "from"), *middle], tags


def write_osm(path, ways, relations=(), without=()):
    """XML, or PBF if the name ends so. The nodes in `without` are missing from the file."""
    nodes = sorted({node for refs, _ in ways for node in refs} - set(without))
    path.write_bytes((_pbf if path.suffix == ".pbf" else _xml)(nodes, ways, relations))
    return path


def _tags(tags):
    return {key.rstrip("_").replace("__", ":"): str(value) for key, value in tags.items()}


def _xml(nodes, ways, relations):
    def tagged(tags):
        return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())

    lines = ['<node id="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(n, *place(n)) for n in nodes]
    for number, (refs, tags) in enumerate(ways, 1):
        body = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{number}">{body}{tagged(tags)}</way>')
    for number, (members, tags) in enumerate(relations, 1):
        body = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*one) for one in members)
        lines.append(f'<relation id="{number}">{body}{tagged(tags)}</relation>')
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"]).encode()


def _packed(numbers):
    data = bytearray()
    for number in numbers:
        groups = [number >> shift & 127 for shift in range(0, max(1, number.bit_length()), 7)]
        data += bytes([group | 128 for group in groups[:-1]] + groups[-1:])
    return bytes(data)


def _deltas(numbers):
    steps = [b - a for a, b in zip([0, *numbers], numbers)]
    return _packed(2 * step if step >= 0 else -2 * step - 1 for step in steps)


def _message(*fields):
    return b"".join(
        _packed([key << 3, value])
        if isinstance(value, int)
        else _packed([key << 3 | 2, len(value)]) + value
        for key, value in fields
    )


def _pbf(nodes, ways, relations):
    strings = {"": 0}

    def words(texts):
        return _packed([strings.setdefault(text, len(strings)) for text in texts])

    def element(number, tags, *more):
        return _message((1, number), (2, words(tags)), (3, words(tags.values())), *more)

    def relation(number, members, tags):
        kinds, refs, roles = zip(*members)
        types = _packed(int(kind == "way") for kind in kinds)
        return element(number, tags, (8, words(roles)), (9, _deltas(refs)), (10, types))

    def blob(kind, block):
        body = _message((2, len(block)), (3, zlib.compress(block)))
        header = _message((1, kind), (3, len(body)))
        return len(header).to_bytes(4, "big") + header + body

    lon, lat = (_deltas([round(place(node)[axis] * 1e7) for node in nodes]) for axis in (0, 1))
    groups = [
        [(2, _message((1, _deltas(nodes)), (8, lat), (9, lon)))],
        [(3, element(n, tags, (8, _deltas(refs)))) for n, (refs, tags) in enumerate(ways, 1)],
        [(4, relation(n, *parts)) for n, parts in enumerate(relations, 1)],
    ]
    table = _message(*((1, text.encode()) for text in strings))
    block = _message((1, table), *((2, _message(*group)) for group in groups if group))
    features = _message((4, b"OsmSchema-V0.6"), (4, b"DenseNodes"))
    return blob(b"OSMHeader", features) + blob(b"OSMData", block)
