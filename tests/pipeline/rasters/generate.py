"""Writes the files that rasters.rs reads, with GDAL, NetCDF and ecCodes.

It needs rasterio, pyogrio, shapely, pyproj, netCDF4 and eccodes.
"""

import os
from pathlib import Path

import eccodes
import netCDF4
import numpy as np
import pyogrio.raw
import pyproj
import rasterio
import shapely


def field(lon, lat):
    """The tests type the same formula."""
    return 20 + 10 * (lon - 10) + 30 * (lat - 54.3)


def grib():
    """North first. The eastward wind is the field, and then twice that six hours later."""
    lon, lat = np.meshgrid(np.linspace(10, 10.6, 13), np.linspace(54.7, 54.3, 9))
    with open("wind.grib2", "wb") as file:
        for number, hours, factor in [(2, 6, 2), (3, 0, 0.1), (2, 0, 1)]:
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
            keys = {
                "Ni": 13,
                "Nj": 9,
                "latitudeOfFirstGridPointInDegrees": 54.7,
                "latitudeOfLastGridPointInDegrees": 54.3,
                "longitudeOfFirstGridPointInDegrees": 10.0,
                "longitudeOfLastGridPointInDegrees": 10.6,
                "iDirectionIncrementInDegrees": 0.05,
                "jDirectionIncrementInDegrees": 0.05,
                "parameterCategory": 2,
                "parameterNumber": number,
                "forecastTime": hours,
                "bitsPerValue": 24,
            }
            for key, value in keys.items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, factor * field(lon, lat).ravel())
            eccodes.codes_write(message, file)


def curvilinear():
    """A fan of cells. Along its axes runs a current of 6 due east."""
    angle, reach = np.meshgrid(np.linspace(0.3, 1.1, 30), np.linspace(70, 130, 24))
    plane = pyproj.Proj(proj="merc", lat_ts=54.5, lon_0=10.3, ellps="WGS84", units="km")
    x, y = plane(10.3, 54.5)
    x, y = x - 76 + reach * np.cos(angle), y - 64 + reach * np.sin(angle)
    lon, lat = plane(x, y, inverse=True)
    variables = {
        "lon": (lon, {"units": "degrees_east"}),
        "lat": (lat, {"units": "degrees_north"}),
        "c": (field(lon, lat), {}),
        "u": (-6 * np.sin(angle), {"standard_name": "sea_water_x_velocity"}),
        "v": (6 * np.cos(angle), {"standard_name": "sea_water_y_velocity"}),
    }
    with netCDF4.Dataset("fan.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("eta", 24)
        file.createDimension("xi", 30)
        for name, (values, attributes) in variables.items():
            variable = file.createVariable(name, "f4", ("eta", "xi"))
            variable[:] = values
            placed = {} if "units" in attributes else {"coordinates": "lon lat"}
            variable.setncatts(attributes | placed)


def albers():
    """Kilometre pixels, turned and stretched on the ground, with a diagonal of class 21."""
    cover = np.full((40, 40), 41, np.uint8)
    np.fill_diagonal(cover, 21)
    place = rasterio.Affine(1e3, 0, -1.5e6, 0, -1e3, 1.7e6)
    profile = {"width": 40, "height": 40, "count": 1, "dtype": "uint8"}
    with rasterio.open(
        "albers.tif", "w", crs="EPSG:5070", transform=place, compress="lzw", **profile
    ) as file:
        file.write(cover, 1)
    degrees = pyproj.Transformer.from_crs(5070, 4326, always_xy=True).transform
    ends = [degrees(*(place * (at, at))) for at in (2.5, 37.5)]
    print(ends, pyproj.Geod(ellps="WGS84").inv(*ends[0], *ends[1])[2])

    # The same diagonal as a line in another system, beside a second layer.
    utm = pyproj.Transformer.from_crs(5070, 32612, always_xy=True).transform
    corners = [(5, 5), (5, 30), (30, 30), (30, 5)]
    road, park = (
        [utm(*(place * point)) for point in points]
        for points in ([(0.5, 0.5), (39.5, 39.5)], corners)
    )
    Path("map.gpkg").unlink(missing_ok=True)
    for layer, shape in [
        ("roads", shapely.LineString(road)),
        ("park", shapely.Polygon(park)),
    ]:
        pyogrio.raw.write(
            "map.gpkg",
            np.array([shape.wkb], object),
            [np.array([50.0]), np.array(["primary"], object)],
            ["kmh", "kind"],
            layer=layer,
            geometry_type=shape.geom_type,
            crs="EPSG:32612",
            layer_options={"SPATIAL_INDEX": "NO"},
        )


os.chdir(Path(__file__).parent / "files")
grib()
curvilinear()
albers()
