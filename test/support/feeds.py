"""Small GTFS feeds. Stops A to E lie on the equator, a hundredth of a degree apart."""

import zipfile

KM = 1.1131949  # of a hundredth of a degree along the equator
TUESDAY = "2025-05-13"
CALL = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"


def csv(text):
    """Rows are separated by spaces."""
    return "\n".join(text.split()) + "\n"


def feed_files(**files):
    """None leaves a file out; bytes go in as they are."""
    usual = {
        "stops": "stop_id,stop_name,stop_lon,stop_lat A,Ås,0.01,0 B,Bø,0.02,0 C,C,0.03,0 "
        "D,D,0.04,0 E,E,0.05,0",
        "routes": "route_id,route_short_name,route_type r,1,3 s,2,2",
        "calendar": f"{WEEK} w,1,1,1,1,1,0,0,20250101,20250630",
        "trips": "route_id,service_id,trip_id r,w,t",
        "stop_times": f"{CALL} t,07:00:00,07:00:00,A,1 t,07:10:00,07:10:00,B,2",
    }
    return {
        f"{name}.txt": text if isinstance(text, bytes) else csv(text).encode()
        for name, text in {**usual, **files}.items()
        if text is not None
    }


def write_zip(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(folder + name, content)
    return path


def write_folder(path, files):
    path.mkdir(parents=True)
    for name, content in files.items():
        (path / name).write_bytes(content)
    return path
