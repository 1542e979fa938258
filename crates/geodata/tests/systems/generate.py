"""Spells some systems of places.csv in each form, as PROJ, GDAL and netCDF4 do.

places.csv has one point in each system, with where PROJ 9.5 puts it on WGS 84.
"""

import contextlib
import csv
import json
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import rasterio
from rasterio.transform import from_origin

HERE = Path(__file__).parent


def geotiff(path, crs, x, y, step):
    """With user-defined keys, since the system has lost its code and its name."""
    tree = crs.to_json_dict()
    del tree["id"]
    tree["name"] = "unknown"
    tree.get("conversion", {}).pop("id", None)
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=2,
        height=2,
        count=1,
        dtype="uint8",
        crs=pyproj.CRS.from_json_dict(tree).to_wkt(),
        transform=from_origin(x - step / 2, y + step / 2, step, step),
    ) as file:
        file.write(np.ones((1, 2, 2), "uint8"))


def netcdf(path, attributes, x, y, step):
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        for name, first in [("y", y), ("x", x)]:
            file.createDimension(name, 2)
            file.createVariable(name, "f8", (name,))[:] = [first, first + step]
        file.createVariable("crs", "i4").setncatts(attributes)
        values = file.createVariable("c", "f4", ("y", "x"))
        values[:], values.grid_mapping = 1, "crs"


def main():
    seen, texts = set(), {}
    for row in csv.DictReader((HERE / "places.csv").open()):
        crs = pyproj.CRS.from_epsg(row["code"])
        method = crs.coordinate_operation and crs.coordinate_operation.method_name
        kind = (method, crs.axis_info[0].unit_name, crs.prime_meridian.name)
        if kind in seen:
            continue
        seen.add(kind)
        code, x, y = row["code"], float(row["x"]), float(row["y"])
        texts[code] = []
        for dialect in ["WKT1_GDAL", "WKT1_ESRI", "WKT2_2019"]:
            with contextlib.suppress(pyproj.exceptions.CRSError):
                texts[code].append(crs.to_wkt(dialect))
        if crs.is_projected:
            geotiff(HERE / f"{code}.tif", crs, x, y, 100)
            attributes = crs.to_cf()
            del attributes["crs_wkt"]
            is_plain = kind[1] == "metre" and crs.prime_meridian.unit_name == "degree"
            if is_plain and "grid_mapping_name" in attributes:
                netcdf(HERE / f"{code}.nc", attributes, x, y, 100)
    (HERE / "texts.json").write_text(json.dumps(texts, indent=0) + "\n")


if __name__ == "__main__":
    main()
