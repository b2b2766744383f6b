"""Prints, as JSON by file name, what other programs find in each file of a folder."""
import hashlib
import json
import pathlib
import sys
import zipfile

import numpy
import tifffile
from osgeo import gdal
from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
from PIL import Image

gdal.UseExceptions()
# libtiff remarks on the two descriptions that a stack has, one for OME and one for ImageJ.
gdal.PushErrorHandler(lambda _, __, text: "not sorted in ascending" in text or print(text, file=sys.stderr))


def array(values):
    values = numpy.ascontiguousarray(values)
    return {"shape": values.shape, "dtype": values.dtype.name, "digest": hashlib.sha256(values).hexdigest()}


def lon_lat(dataset):
    """Of one pixel, on the file's own datum."""
    crs = dataset.GetSpatialRef() or dataset.GetGCPSpatialRef()
    return crs and gdal.Transformer(dataset, None, [f"DST_SRS={crs.CloneGeogCS().ExportToWkt()}"]).TransformPoint(False, 7, 3)[1][:2]


def by_gdal(path):
    dataset = gdal.Open(str(path))
    pages = [gdal.Open(name) for name, _ in dataset.GetSubDatasets()] or [dataset]
    bands = [dataset.GetRasterBand(n + 1) for n in range(dataset.RasterCount)]
    return {
        "digest": array([page.ReadAsArray() for page in pages])["digest"],
        "names": [band.GetDescription() for band in bands],
        "overviews": [
            array([page.GetRasterBand(n + 1).GetOverview(level).ReadAsArray() for page in pages for n in range(len(bands))])["digest"]
            for level in range(bands[0].GetOverviewCount())
        ],
        "colours": [gdal.GetColorInterpretationName(band.GetColorInterpretation()) for band in bands],
        "lonLat": lon_lat(dataset),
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
            "cog": file.is_geotiff and validate(str(path), full_check=True)[:2],
            "gdal": by_gdal(path),
        }


def npz(path):
    assert zipfile.ZipFile(path).testzip() is None
    return {name: array(values) for name, values in numpy.load(path).items()}


def png(path):
    Image.open(path).verify()
    return {**array(numpy.array(Image.open(path)).astype("uint16")), "gdal": by_gdal(path)}


def zarr_levels(path):
    import zarr

    group = zarr.open_group(str(path), mode="r")
    levels = [array(group[level["path"]][...]) for level in group.attrs["multiscales"][0]["datasets"]]
    return {"attributes": group.attrs.asdict(), "levels": levels}


READERS = {".zarr": zarr_levels, ".tif": tiff, ".npy": lambda path: array(numpy.load(path)), ".npz": npz, ".png": png}
files = [path for path in pathlib.Path(sys.argv[1]).iterdir() if path.suffix in READERS]
print(json.dumps({path.name: READERS[path.suffix](path) for path in files}))
