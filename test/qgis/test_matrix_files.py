"""wardrop:importmatrix and wardrop:exportmatrix on text files and sheets, and DEMAND_FILE."""

import struct
import zipfile

import numpy as np
import pytest

from support import Failed, read_rows, write_layer
from support.matrices import read_csv, write_csv

TRIPS = {("Süd", "Nord"): 1234.5, ("Nord", "Süd"): 20, ("Nord", "Ost"): 0.25, ("Ost", "Ost"): 3000}
SQUARE = [
    ["Trips in the morning peak"],
    [],
    ["", "Ost", "Süd", "Nord", "Total"],
    ["Nord", 0.25, 20, "-", 20.25],
    [],
    ["Süd", "-", "", 1234.5, 1234.5],
    ["Ost", 3000, 0, "-", 3000],
    ["Total", 3000.25, 20, 1234.5, 4254.75],
]
LONG = [
    ["Survey of 2019"],
    ["Trips", "From", "To"],
    *([trips, *pair] for pair, trips in TRIPS.items()),
    [],
    ["-", "Ost", "Süd"],
    [4254.75, "Total", ""],
]
# The separator, the encoding, and what stands for thousands and for decimals.
SPELLINGS = {
    "plain": (",", "utf-8", "", "."),
    "german": (";", "cp1252", ".", ","),
    "french": (";", "utf-8-sig", "\u202f", ","),
    "swedish": ("\t", "utf-16", " ", ","),
    "english": (",", "cp1252", ",", "."),
}


def write_text(path, rows, separator, encoding, thousands, decimal):
    def spell(cell):
        if not isinstance(cell, str):
            cell = f"{cell:,}".translate({ord(","): thousands, ord("."): decimal})
        return f'"{cell}"' if separator in cell else cell

    path.write_bytes("".join(separator.join(map(spell, r)) + "\r\n" for r in rows).encode(encoding))


def write_xls(path, rows):
    """The records of BIFF2, the plainest form of the format."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    data = record(9, struct.pack("<HH", 2, 16)) + record(0x42, struct.pack("<H", 1252))
    data += record(0, struct.pack("<4H", 0, len(rows), 0, max(map(len, rows))))
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            place = struct.pack("<HH3x", row, column)
            if not isinstance(cell, str):
                data += record(3, place + struct.pack("<d", cell))
            elif cell:
                data += record(4, place + bytes([len(cell)]) + cell.encode("cp1252"))
    path.write_bytes(data + record(10))


def write_sheet(path, rows, name=None):
    """GDAL insists on field names, so the first row becomes those."""
    names = [rows[0][0], *(" " * count for count in range(1, max(map(len, rows))))]
    write_layer(path, [dict(zip(names, map(str, [*row, *[""] * 9]))) for row in rows[1:]], name)


@pytest.fixture
def imported(run, tmp_path):
    def call(path, **parameters):
        results = run("importmatrix", INPUT=str(path), DEMAND=f"{tmp_path}/d.gpkg", **parameters)
        rows = read_rows(results["DEMAND"])
        return {tuple(row.values())[:-1]: tuple(row.values())[-1] for row in rows}, results

    return call


@pytest.mark.parametrize("rows", [SQUARE, LONG], ids=["square", "long"])
@pytest.mark.parametrize("form", [*SPELLINGS, "xlsx", "ods", "xls"])
def test_a_matrix_reads_as_people_save_it(run, imported, tmp_path, rows, form):
    path = tmp_path / f"trips.{'csv' if form in SPELLINGS else form}"
    if form in SPELLINGS:
        write_text(path, rows, *SPELLINGS[form])
    else:
        (write_xls if form == "xls" else write_sheet)(path, rows)
    pairs, results = imported(path)
    assert (pairs, results["TOTAL"]) == (TRIPS, 4254.75)
    roads = [("Süd", "Nord", 1, 9), ("Nord", "Süd", 10, 9), ("Nord", "Ost", 100, 9)]
    header = ["from_node", "to_node", "free_time", "capacity"]
    links, flows = write_csv(tmp_path / "links.csv", header, roads), f"{tmp_path}/flows.csv"
    run("assignroad", LINKS=links, DEMAND_FILE=str(path), FLOWS=flows)
    assert [float(row["flow"]) for row in read_csv(flows)] == [1234.5, 20, 0.25]


def test_an_unclear_number_names_the_parameter_that_settles_it(imported, tmp_path):
    path = tmp_path / "trips.csv"
    path.write_text("zone;1;2\n1;0;1,234\n2;5;0\n")
    with pytest.raises(Failed, match=r"(?s)1,234.*DECIMAL_MARK"):
        imported(path)
    assert imported(path, DECIMAL_MARK=1)[0] == {(1, 2): 1234, (2, 1): 5}
    assert imported(path, DECIMAL_MARK=2)[0] == {(1, 2): 1.234, (2, 1): 5}


def test_one_of_several_sheets_is_named(imported, tmp_path):
    path = tmp_path / "trips.xlsx"
    write_sheet(path, [["PM"], ["o", "d", "trips"], [1, 2, 3]], "Evening")
    write_sheet(path, SQUARE, "Morning")
    for name in ("", "Noon"):
        with pytest.raises(Failed, match='NAME to one of: "Evening", "Morning"'):
            imported(path, NAME=name)
    assert imported(path, NAME="morning")[0] == TRIPS


def test_periods_and_purposes_stay_apart(run, tmp_path):
    rows = [("007", 2, 5, "am", "work", "-0,5"), ("007", 2, 0, "am", "shop", ""), (2, 2, 1, "pm")]
    header = ["origin", "destination", "trips", "period", "purpose", "elasticity"]
    path = write_csv(tmp_path / "in.csv", header, [*rows[:2], (*rows[2], "", "")])
    results = run("importmatrix", INPUT=path, DEMAND=f"{tmp_path}/d.gpkg")
    assert [tuple(row.values()) for row in read_rows(results["DEMAND"])] == [
        ("007", "2", 5, "work", "am", -0.5),
        ("2", "2", 1, None, "pm", None),
    ]


def test_published_forms_of_sioux_falls_agree(imported, shared_data):
    pairs, results = imported(shared_data / "tntp" / "SiouxFalls_trips.tntp")
    assert results["TOTAL"] == 360_600
    assert imported(shared_data / "omx" / "SiouxFalls.omx")[0] == pairs


@pytest.mark.parametrize("suffix", ["zip", "xlsx", "ods"])
@pytest.mark.parametrize("name", ["", "Sheet1"])
def test_an_archive_that_expands_too_far_is_refused(imported, tmp_path, monkeypatch, suffix, name):
    monkeypatch.setattr("wardrop.engine.files.sheets.MAX_EXPANDED_BYTES", 1 << 20)
    with zipfile.ZipFile(tmp_path / f"big.{suffix}", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", bytes(2 << 20))
    with pytest.raises(Failed, match="past the limit of 1 MB"):
        imported(tmp_path / f"big.{suffix}", NAME=name)


@pytest.mark.parametrize("suffix", ["csv", "omx"])
@pytest.mark.parametrize("ids", [(10, 9, 2**62), ("007", "7", "=A1"), ('a,"b"', "Süd", "nan.0")])
def test_export_and_import_keep_every_id_and_digit(run, imported, tmp_path, suffix, ids):
    cells = np.random.default_rng(1).lognormal(0, 20, (3, 3))
    pairs = {(ids[o], ids[d]): value for (o, d), value in np.ndenumerate(cells) if o != 1}
    rows = [{"origin": o, "destination": d, "trips": trips} for (o, d), trips in pairs.items()]
    path = tmp_path / f"matrix.{suffix}"
    run("exportmatrix", DEMAND=write_layer(tmp_path / "in.gpkg", rows), OUTPUT=str(path))
    assert imported(path)[0] == pairs
    assert suffix == "omx" or ",=" not in path.read_text()


@pytest.mark.parametrize("suffix", ["csv", "omx"])
def test_an_empty_skim_cell_never_becomes_zero(run, imported, tmp_path, suffix):
    rows = [(1, 1, 4, 0), (1, 2, 4, ""), (2, 1, 0, 7.5)]
    skims = write_csv(tmp_path / "skims.csv", ["origin", "destination", "trips", "time"], rows)
    path = tmp_path / f"time.{suffix}"
    run("exportmatrix", DEMAND=skims, VALUE_FIELD="time", OUTPUT=str(path))
    assert imported(path, AS_COSTS=True)[0] == {(1, 1): 0, (2, 1): 7.5}
    assert suffix == "omx" or path.read_text() == "zone,1,2\n1,0,\n2,7.5,\n"


def test_a_square_csv_holds_one_class_or_their_sum_for_all_zones(run, tmp_path):
    rows = [(1, 3, "car", 4), (1, 3, "van", 1), (1, 3, "car", 6)]
    path = tmp_path / "matrix.csv"
    given = {
        "DEMAND": write_csv(tmp_path / "in.csv", ["origin", "destination", "class", "trips"], rows),
        "OUTPUT": str(path),
    }
    assert "added up" in run("exportmatrix", **given).warnings[0]
    assert path.read_text() == "zone,1,3\n1,0,11\n3,0,0\n"
    zones = write_csv(tmp_path / "zones.csv", ["zone_id"], [[3], [2], [1]])
    run("exportmatrix", CLASS="car", ZONES=zones, **given)
    assert path.read_text() == "zone,1,2,3\n1,0,0,10\n2,0,0,0\n3,0,0,0\n"
    with pytest.raises(Failed, match=r"lacks \(3\)"):
        run("exportmatrix", ZONES=write_csv(zones, ["zone_id"], [[1]]), **given)
    with pytest.raises(Failed, match=r"\.omx or \.csv"):
        run("exportmatrix", DEMAND=given["DEMAND"], OUTPUT=f"{tmp_path}/matrix.xlsx")


@pytest.mark.parametrize("labels", [("Total trips",) * 2, ("Productions", "Attractions")])
def test_totals_may_say_what_they_add_up(imported, tmp_path, labels):
    rows = [(1, 0, 5, 5), (2, 7, 0, 7), (labels[1], 7, 5, 12)]
    pairs, _ = imported(write_csv(tmp_path / "trips.csv", ["zone", 1, 2, labels[0]], rows))
    assert pairs == {(1, 2): 5, (2, 1): 7}


@pytest.mark.parametrize(("corner", "warnings"), [("Destination", 1), ("origin", 0), ("O/D", 0)])
def test_rows_that_may_be_destinations_are_warned_of(imported, tmp_path, corner, warnings):
    rows = [("C", 0, 5), ("D", 7, 0)]
    _, results = imported(write_csv(tmp_path / "trips.csv", [corner, "C", "D"], rows))
    assert sum("transpose" in warning for warning in results.warnings) == warnings


@pytest.mark.parametrize("as_costs", [False, True])
def test_fields_with_other_names_can_be_named(imported, tmp_path, as_costs):
    rows = [(1, 2, 5, 1), (2, 1, 7, 2)]
    path = write_csv(tmp_path / "trips.csv", ["Fra", "Til", "Bil", "Buss"], rows)
    ends = {"ORIGIN_FIELD": "Fra", "DESTINATION_FIELD": "til", "AS_COSTS": as_costs}
    assert imported(path, **ends, TRIPS_FIELD="Buss")[0] == {(1, 2): 1, (2, 1): 2}
    with pytest.raises(Failed, match="Tog"):
        imported(path, **ends, TRIPS_FIELD="Tog")


@pytest.mark.parametrize(
    "text",
    [
        "Name,No,1,2,3|North,1,0,5,0|South,2,7,0,0|East,3,0,1,0",
        ",,To,,|,,1,2,3|From,1,0,5,0|,2,7,0,0|,3,0,1,0",
        ",,1,2,3|,,North,South,East|1,North,0,5,0|2,South,7,0,0|3,East,0,1,0",
    ],
    ids=["names before ids", "labelled sides", "names below ids"],
)
def test_names_and_labels_may_stand_beside_the_ids(imported, tmp_path, text):
    path = tmp_path / "trips.csv"
    path.write_text(text.replace("|", "\n") + "\n")
    assert imported(path)[0] == {(1, 2): 5, (2, 1): 7, (3, 2): 1}
