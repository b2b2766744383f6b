"""What other programs make of a cut's files. Prints JSON."""
import csv
import json
import sys

import numpy as np


def scene(path):
    """A rotated, textured scene with a nodata collar and an island."""
    from osgeo import gdal, osr
    from scipy.ndimage import gaussian_filter

    noise = gaussian_filter(np.random.default_rng(6).random((3, 90, 120)), (0, 2, 2))
    data = np.interp(noise, (noise.min(), noise.max()), (1, 255)).astype('u1')
    y, x = np.indices(data.shape[1:])
    data[:, (x + y < 30) | (x - y > 100)] = 0
    data[:, 2:4, 2:4] = 77
    image = gdal.GetDriverByName('GTiff').Create(path, 120, 90, 3)
    image.SetGeoTransform([500000.1, 28.3, 9.7, 4100000.7, 9.7, -28.3])
    image.SetProjection(osr.GetUserInputAsWKT('+proj=aea +lat_1=29 +lat_2=45 +lon_0=-96 +datum=WGS84'))
    image.WriteArray(data)
    for band in (1, 2, 3):
        image.GetRasterBand(band).SetNoDataValue(0)


def agreement(source, labels, table, polygons):
    from osgeo import gdal, ogr
    from scipy import ndimage

    image, vector = gdal.Open(source), ogr.Open(polygons)
    data, labels, layer = image.ReadAsArray(), gdal.Open(labels).ReadAsArray(), vector.GetLayer()
    burnt = gdal.GetDriverByName('MEM').Create('', image.RasterXSize, image.RasterYSize, 1, gdal.GDT_UInt32)
    burnt.SetGeoTransform(image.GetGeoTransform())
    burnt.SetProjection(image.GetProjection())
    gdal.RasterizeLayer(burnt, [1], layer, options=['ATTRIBUTE=label'])
    shapes = [feature.GetGeometryRef().Clone() for feature in layer]
    parts = ogr.Geometry(ogr.wkbMultiPolygon)
    for shape in shapes:
        for polygon in ogr.ForceToMultiPolygon(shape):
            parts.AddGeometry(polygon)
    rows = list(csv.DictReader(open(table, encoding='utf8')))
    column = lambda name: np.array([float(row[name] or 'nan') for row in rows])
    index = column('label').astype(int)
    valid = data.any(axis=0)
    pieces, _ = ndimage.label(valid)
    island_area = np.bincount(pieces.ravel())[pieces]
    whole = parts.UnionCascaded()
    holes = ndimage.label(~np.pad(valid, 1))[1] - 1
    return {
        'regions': [len(np.unique(labels[labels > 0])), len(rows), len(shapes)],
        'no small region but islands': bool((np.bincount(labels.ravel())[labels] >= np.minimum(20, island_area))[valid].all()),
        'collar is left out': bool(((labels > 0) == valid).all()),
        'polygons are valid': all(shape.IsValid() for shape in shapes),
        'polygons burn to the labels': bool((burnt.ReadAsArray() == labels).all()),
        'no gaps': sum(polygon.GetGeometryCount() - 1 for polygon in ogr.ForceToMultiPolygon(whole)) <= holes,
        'no overlaps': bool(np.isclose(whole.Area(), column('area').sum(), rtol=1e-9)),
        'pixels': bool((np.bincount(labels.ravel())[index] == column('pixels')).all()),
        'areas': np.allclose([shape.Area() for shape in shapes], column('area')),
        'centroids': np.allclose([shape.Centroid().GetY() for shape in shapes], column('map_y'), rtol=0, atol=0.01),
        'deviations': np.allclose(
            [data[2][(labels == label) & (data[2] > 0)].std() for label in index], column('band3_std'), equal_nan=True
        ),
    }


def clusters(linkage, level):
    from scipy.cluster import hierarchy

    matrix = np.load(linkage)
    if linkage.endswith('.npz'):
        matrix = matrix['frame1']
    hierarchy.is_valid_linkage(matrix, throw=True)
    assert hierarchy.is_monotonic(matrix) or np.isinf(matrix[-2:, 2]).all()
    assert hierarchy.to_tree(matrix).get_count() == len(matrix) + 1
    return hierarchy.fcluster(matrix, float(level), criterion='distance').tolist()


print(json.dumps({'scene': scene, 'agreement': agreement, 'clusters': clusters}[sys.argv[1]](*sys.argv[2:])))
