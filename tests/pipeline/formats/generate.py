"""Writes one lake and one field in each format, with GDAL's and NetCDF's own tools.

It needs NumPy, ogr2ogr, gdal_translate, gdalwarp and ncgen. The tests read what it wrote.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np

SYSTEMS = [4326, 4258, 3857, 32632]
LON = np.linspace(10.0, 10.6, 25)
LAT = np.linspace(54.3, 54.7, 17)
# The tests type the same formula.
FIELD = 20 + 10 * (LON[None, :] - 10) + 30 * (LAT[:, None] - 54.3)


def run(command: str) -> None:
    subprocess.run(command.split(), check=True, stdout=subprocess.DEVNULL)


def lakes() -> None:
    shore = [[10.2, 54.45], [10.4, 54.44], [10.41, 54.55], [10.22, 54.56]]
    island = [[10.28, 54.47], [10.28, 54.53], [10.31, 54.53], [10.31, 54.47]]
    pond = [[11.0, 54.0], [11.1, 54.0], [11.1, 54.1]]
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "rank": rank},
            "geometry": {"type": "Polygon", "coordinates": [r + r[:1] for r in rings]},
        }
        for name, rank, rings in [
            ("Teich", 2, [pond]),
            ("Großer See", 1, [shore, island]),
        ]
    ]
    collection = {"type": "FeatureCollection", "features": features}
    Path("source.json").write_text(json.dumps(collection))
    for code in SYSTEMS:
        source = f"source.json -t_srs EPSG:{code}"
        run(f"ogr2ogr lake-{code}.geojson {source}")
        run(f"ogr2ogr lake-{code}.shp.zip {source} -lco ENCODING=UTF-8")
        run(f"ogr2ogr lake-{code}.csv {source} -lco GEOMETRY=AS_WKT")
    run("ogr2ogr bare.shp source.json -t_srs EPSG:32632 -dim XYZ")
    run("ogr2ogr lake.geojsonl source.json")
    run("ogr2ogr -f KML lake.kml source.json")
    run("ogr2ogr -f LIBKML lake.kmz source.json")
    Path("source.json").unlink()


def fields() -> None:
    header = "ncols 25\nnrows 17\nxllcenter 10\nyllcenter 54.3\ncellsize 0.025"
    np.savetxt("source.asc", FIELD[::-1], "%.2f", header=header, comments="")
    run("gdal_translate source.asc field.tif -a_srs EPSG:4326 -co COMPRESS=DEFLATE")
    Path("source.asc").unlink()
    packing = "-ot Int16 -scale 0 100 -1000 9000 -a_scale 0.01 -a_offset 10"
    run(f"gdal_translate field.tif field-packed.tif {packing} -co COMPRESS=LZW")
    run("gdal_translate field.tif field-points.tif -mo AREA_OR_POINT=Point")
    run("gdal_translate field.tif field-3.nc")
    run("gdal_translate field.tif field-4.nc -co FORMAT=NC4 -co COMPRESS=DEFLATE")
    run("gdal_translate field.tif field-esri.asc")
    run("gdal_translate field.tif field.xyz")
    for code in [4258, 3857, 32632, 3035]:
        options = f"-t_srs EPSG:{code} -r bilinear -et 0 -dstnodata -9999"
        run(f"gdalwarp field.tif field-{code}.tif {options} -co COMPRESS=DEFLATE")
    run("gdal_translate field-32632.tif field-32632.nc")
    np.savez_compressed("field.npz", lon=LON, lat=LAT, c=FIELD, other=0 * FIELD)


def forecast() -> None:
    """Packed, with longitude before latitude, and a calendar without leap days.

    At a depth of 5 it is the field, which doubles in the day from 28 February on.
    """
    frames = np.stack([FIELD, 2 * FIELD]).transpose(2, 0, 1)[:, :, ::-1]
    packed = np.round(100 * np.stack([0 * frames + 1, frames]) - 1000).astype(int)
    lists = {"longitude": LON + 360, "latitude": LAT[::-1], "c": packed.ravel()}
    data = "".join(f"{k} = {', '.join(map(str, v))} ;\n" for k, v in lists.items())
    Path("forecast.cdl").write_text(
        f"""netcdf forecast {{
        dimensions: depth = 2 ; longitude = 25 ; time = 2 ; latitude = 17 ;
        variables:
            float depth(depth) ; float longitude(longitude) ; float latitude(latitude) ;
            int64 time(time) ;
                time:units = "days since 2024-01-01" ; time:calendar = "noleap" ;
            short c(depth, longitude, time, latitude) ;
                c:scale_factor = 0.01 ; c:add_offset = 10. ; c:_DeflateLevel = 5 ;
        data: depth = 0, 5 ; time = 58, 59 ;
        {data}}}"""
    )
    run("ncgen -4 -o forecast.nc forecast.cdl")
    Path("forecast.cdl").unlink()


if __name__ == "__main__":
    folder = Path(__file__).parent / "files"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    os.chdir(folder)
    os.environ["GDAL_PAM_ENABLED"] = "NO"
    lakes()
    fields()
    forecast()
