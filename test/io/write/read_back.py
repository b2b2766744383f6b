"""Prints, as JSON by file name, what other programs find in each file of a folder."""
import hashlib
import json
import pathlib
import sys
import zipfile

import numpy
import tifffile
from osgeo import gdal
from PIL import Image

gdal.UseExceptions()


def array(values):
    values = numpy.ascontiguousarray(values)
    return {"shape": values.shape, "dtype": values.dtype.name, "digest": hashlib.sha256(values).hexdigest()}


def by_gdal(path):
    dataset = gdal.Open(str(path))
    pages = [gdal.Open(name) for name, _ in dataset.GetSubDatasets()] or [dataset]
    bands = [dataset.GetRasterBand(n + 1) for n in range(dataset.RasterCount)]
    return {
        "digest": array([page.ReadAsArray() for page in pages])["digest"],
        "names": [band.GetDescription() for band in bands],
        "nodata": bands[0].GetNoDataValue(),
        "place": {
            "transform": pages[-1].GetGeoTransform(),
            "crs": pages[-1].GetProjection() or pages[-1].GetGCPProjection(),
            "points": [(p.GCPPixel, p.GCPLine, p.GCPX, p.GCPY) for p in pages[-1].GetGCPs()],
            "rpc": pages[-1].GetMetadata("RPC"),
        },
    }


def tiff(path):
    with tifffile.TiffFile(path) as file:
        tags = file.pages[0].tags
        return {
            **array(file.asarray()),
            "axes": file.series[0].axes,
            "big": file.is_bigtiff,
            "tiled": file.pages[0].is_tiled,
            "ome": file.is_ome and tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"],
            "resolution": [tags[name].value for name in ("XResolution", "YResolution", "ResolutionUnit") if name in tags],
            "gdal": by_gdal(path),
        }


def npz(path):
    assert zipfile.ZipFile(path).testzip() is None
    return {name: array(values) for name, values in numpy.load(path).items()}


def png(path):
    Image.open(path).verify()
    return {**array(numpy.array(Image.open(path)).astype("uint16")), "gdal": by_gdal(path)}


READERS = {".tif": tiff, ".npy": lambda path: array(numpy.load(path)), ".npz": npz, ".png": png}
files = [path for path in pathlib.Path(sys.argv[1]).iterdir() if path.suffix in READERS]
print(json.dumps({path.name: READERS[path.suffix](path) for path in files}))
