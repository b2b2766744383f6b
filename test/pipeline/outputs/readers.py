"""What other programs make of our tables and polygons. Reads JSON, and prints JSON."""
import json
import sqlite3
import sys


def shapes(told):
    """The shape of each region of each label image, by scikit-image."""
    import numpy as np
    from skimage.measure import regionprops

    names = ['axis_major_length', 'axis_minor_length']
    flat = ['perimeter', 'orientation', 'eccentricity']
    return [
        [{name: region[name] for name in names + (flat if len(shape) == 2 else [])}
         for region in regionprops(np.reshape(labels, shape))]
        for shape, labels in told
    ]


def coverage(paths):
    """For each frame of each file, by GEOS: how many polygons are not valid, their areas' sum, and their union's area."""
    from osgeo import ogr

    answers = []
    for path in paths:
        frames = {}
        for feature in json.load(open(path))['features']:
            shape = ogr.CreateGeometryFromJson(json.dumps(feature['geometry']))
            frames.setdefault(feature['properties'].get('frame', 0), []).append(shape)
        for frame in frames.values():
            invalid = sum(not shape.IsValid() for shape in frame)
            parts = ogr.Geometry(ogr.wkbMultiPolygon)
            for shape in frame:
                for polygon in ogr.ForceToMultiPolygon(shape):
                    parts.AddGeometry(polygon)
            answers.append([invalid, parts.Area(), 0 if invalid else parts.UnionCascaded().Area()])
    return answers


def geopackage(told):
    from osgeo import ogr
    from osgeo_utils.samples import validate_gpkg

    path, box = told
    validate_gpkg.check(path, abort_at_first_error=True)
    check = sqlite3.connect(path).execute
    soundness = [check(query).fetchone()[0] for query in ('PRAGMA integrity_check', "SELECT rtreecheck('rtree_regions_geom')")]
    package = ogr.Open(path, update=1)
    layer = package.GetLayer()
    answer = {
        'soundness': soundness,
        'code': layer.GetSpatialRef().GetAuthorityCode(None),
        'extent': layer.GetExtent(),
        'indexed': layer.TestCapability(ogr.OLCFastSpatialFilter),
        'types': {field.name: 'Boolean' if field.GetSubType() == ogr.OFSTBoolean else field.GetTypeName() for field in layer.schema},
        'count': layer.GetFeatureCount(),
    }
    layer.SetSpatialFilterRect(*box)
    answer['features'] = sorted((feature.ExportToJson(as_object=True) for feature in layer), key=lambda feature: feature['id'])
    for feature in answer['features']:
        layer.DeleteFeature(feature['id'])
    layer.ResetReading()
    answer['left'] = check('SELECT count(*) FROM rtree_regions_geom').fetchone()[0]
    return answer


print(json.dumps(globals()[sys.argv[1]](json.load(sys.stdin))))
