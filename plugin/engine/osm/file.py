"""An .osm or .pbf file."""

from __future__ import annotations

import tempfile
from pathlib import Path

from ..feedback import Feedback
from ..files import read_table
from ..table import Table
from .members import Members, read_members
from .tags import KEYS

_OTHER_LAYERS = ("points", "multipolygons", "multilinestrings", "other_relations")
# In the form of GDAL's osmconf.ini: a field for each tag that is read, and no others.
_CONFIG = "\n".join(
    [
        "closed_ways_are_polygons=building",
        "attribute_name_laundering=yes",
        *(f"[{layer}]\nosm_id=yes" for layer in _OTHER_LAYERS),
        f"[lines]\nosm_id=yes\nother_tags=no\nattributes={','.join(KEYS)}\n",
    ]
)


def is_osm_file(path: Path) -> bool:
    return path.suffix.lower() in (".osm", ".pbf", ".xml") or path.name == "map"


def read_osm_file(path: Path, feedback: Feedback) -> tuple[Table, Members]:
    """The ways with their tags as fields, and what joins them."""
    is_xml = path.suffix.lower() != ".pbf"
    with feedback.stage(0, 0.3):
        members = read_members(path, feedback, is_xml=is_xml)
    with tempfile.TemporaryDirectory() as folder, feedback.stage(0.3, 1):
        config = Path(folder) / "osmconf.ini"
        config.write_text(_CONFIG, encoding="ascii")
        # The quicker index needs rising, positive ids, which editors do not write.
        options = f"CONFIG_FILE={config}", f"USE_CUSTOM_INDEXING={'NO' if is_xml else 'YES'}"
        ways = read_table(path, "lines", name=path.name, open_options=options, feedback=feedback)
    return ways, members
