"""Writes GeoTIFFs into a folder, and prints where GDAL puts their pixels. With `check`, judges our names for their CRSs."""
import json
import sys

import numpy
import tifffile
from osgeo import gdal, ogr, osr

gdal.UseExceptions()
gdal.PushErrorHandler('CPLQuietErrorHandler')
NORTH_UP = [1000, 30, 0, 5000, 0, -20]
SYSTEMS = [
    'EPSG:32633',
    *(f'EPSG:{code}' for code in (2263, 2056, 2193, 3035, 3413, 3857, 3994, 5070, 6933, 27572, 27700, 28992, 31467)),
    '+proj=utm +zone=18 +datum=NAD83 +units=us-ft',
    '+proj=tmerc +lon_0=9 +x_0=1000 +ellps=clrk66 +units=link',
    '+proj=tmerc +lon_0=9 +x_0=1000 +ellps=clrk66 +to_meter=2.5',
    '+proj=tmerc +lon_0=28 +ellps=bessel +pm=ferro',
    '+proj=tmerc +lon_0=2 +ellps=bessel +pm=1.25',
    '+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +x_0=10 +y_0=20 +datum=WGS84',
    '+proj=aeqd +lat_0=50 +lon_0=5 +datum=WGS84',
    '+proj=cass +lat_0=50 +lon_0=5 +ellps=bessel',
    '+proj=cea +lat_ts=30 +lon_0=3 +datum=WGS84',
    '+proj=eqc +lat_ts=10 +lon_0=180 +R=1560800',
    '+proj=eqdc +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +datum=NAD27',
    '+proj=geos +h=35785831 +lon_0=9 +datum=WGS84',
    '+proj=gnom +lat_0=30 +lon_0=5 +R=6371000',
    '+proj=laea +lat_0=50 +lon_0=12 +datum=WGS84',
    '+proj=lcc +lat_0=40 +lon_0=-97 +lat_1=33 +lat_2=45 +x_0=1000 +y_0=200 +datum=NAD83 +units=us-ft',
    '+proj=lcc +lat_0=40 +lat_1=40 +lon_0=3 +k_0=0.999 +ellps=intl +pm=paris',
    '+proj=merc +lat_ts=20 +lon_0=12 +datum=WGS84',
    '+proj=merc +k=0.9 +lon_0=12 +datum=WGS84',
    '+proj=mill +lon_0=12 +R=6371000',
    '+proj=moll +lon_0=5 +datum=WGS84',
    '+proj=omerc +lat_0=4 +lonc=102 +alpha=323 +gamma=323.1 +k=0.99984 +datum=WGS84',
    '+proj=omerc +no_uoff +lat_0=4 +lonc=102 +alpha=323 +gamma=323.1 +k=0.99984 +datum=WGS84',
    '+proj=ortho +lat_0=30 +lon_0=5 +R=1737400',
    '+proj=poly +lat_0=3 +lon_0=5 +ellps=GRS80',
    '+proj=robin +lon_0=5 +datum=WGS84',
    '+proj=sinu +lon_0=10 +R=6371007.181',
    '+proj=stere +lat_0=-90 +lat_ts=-70 +lon_0=20 +datum=WGS84',
    '+proj=stere +lat_0=90 +k=0.99 +lon_0=20 +R=3376200',
    '+proj=stere +lat_0=40 +k=0.99 +lon_0=20 +datum=WGS84',
    '+proj=sterea +lat_0=50 +lon_0=5 +k=0.9999 +ellps=bessel',
    '+proj=tmerc +lat_0=1 +lon_0=17.3 +k=0.9991 +x_0=300 +y_0=5 +ellps=bessel +towgs84=100,200,300',
    '+proj=tmerc +lon_0=17.3 +axis=wsu +datum=WGS84',
    '+proj=utm +zone=33 +south +ellps=intl',
    '+proj=vandg +lon_0=5 +R=6371000',
]


def keyed(keys, exact=True):
    """A file with these GeoTIFF keys, as programs other than GDAL write them."""
    return {'crs': str(keys), 'keys': {1024: 1, 1025: 1, **keys}, 'exact': exact}


MERCATOR = {3072: 32767, 3075: 1, 3076: 9001, 3080: -2.0, 3081: 49.0, 3082: 4000.0, 3083: -1000.0, 3092: 0.9999}
KEYED = [
    *(keyed({**MERCATOR, 2048: code}) for code in (4277, 4230, 4314, 4806, 4818, 4019)),
    keyed({**MERCATOR, 2048: 32767, 2050: 6277}),
    keyed({**MERCATOR, 2048: 32767, 2050: 1168}),
    keyed({**MERCATOR, 2048: 32767, 2056: 7004}),
    *(keyed({**MERCATOR, 2048: 32767, 2056: 7004, 2051: code}) for code in range(8902, 8914)),
    *(keyed({**MERCATOR, 2048: 4326, 3076: code}) for code in (9002, 9005, 9014, 9030, 9031, 9033, 9034, 9035, 9037, 9093)),
    keyed({3072: 26918, 3076: 9003}),
    keyed({3072: 32633, 3076: 9036}),
    keyed({3072: 27700, 2048: 4277, 3076: 9001}),
    keyed({3072: 32767, 2048: 4267, 3074: 10101, 3076: 9003}),
    keyed({1024: 2, 2048: 32767, 2050: 6230, 2054: 9102}),
    keyed({1024: 2, 2048: 32767, 2056: 7011, 2051: 8903, 2054: 9105}, exact=False),
    keyed({1024: 2, 2048: 32767, 2057: 6378000.0, 2059: 300.0, 2054: 9105}),
    keyed({3072: 27700, 3076: 9002}, exact=False),
    keyed({**MERCATOR, 3072: 32633}, exact=False),
    keyed({**MERCATOR, 2048: 4807, 2054: 9105}, exact=False),
    keyed({**MERCATOR, 2048: 4326, 2057: 6378137.0, 2058: 6378137.0}, exact=False),
    keyed({**MERCATOR, 2048: 4326, 3076: 9042}, exact=False),
    keyed({**MERCATOR, 2048: 7844}, exact=False),
]


def control_points(side):
    places = [(40 * i / (side - 1), 30 * j / (side - 1)) for i in range(side) for j in range(side)]
    return [gdal.GCP(9 + x / 99 + y**3 / 1e6, 50 - y / 77 + x * y / 1e5, 0, x, y) for x, y in places]


CASES = [{'crs': crs, 'transform': NORTH_UP} for crs in SYSTEMS] + KEYED + [
    {'crs': 'EPSG:32633', 'transform': [1000, 30, 7, 5000, 4, -20]},
    {'crs': 'EPSG:32633', 'transform': [1000, 30, 0, 5000, 0, 20]},
    {'crs': 'EPSG:32633', 'transform': NORTH_UP, 'point': True},
    {'crs': 'EPSG:4326', 'transform': [9, 0.01, 0, 60, 0, -0.01]},
    {'crs': '+proj=nzmg +lat_0=-41 +lon_0=173 +x_0=2510000 +y_0=6023150 +ellps=intl', 'transform': [25e5, 30, 0, 6e6, 0, -20]},
    {'crs': 'EPSG:4807', 'transform': [1, 0.01, 0, 50, 0, -0.01]},
    {'crs': 'EPSG:4269', 'transform': [-90, 0.01, 0, 40, 0, -0.01]},
    {'crs': '+proj=longlat +a=3396190 +b=3376200', 'transform': [9, 0.01, 0, 60, 0, -0.01]},
    {'crs': 'EPSG:4326', 'points': control_points(2)},
    {'crs': 'EPSG:4326', 'points': control_points(4)},
    {'crs': 'EPSG:4326', 'points': control_points(4), 'point': True},
]


def write_keys(path, keys):
    doubles = [value for value in keys.values() if isinstance(value, float)]
    entries = [(key, 34736, 1, doubles.index(value)) if isinstance(value, float) else (key, 0, 1, value) for key, value in sorted(keys.items())]
    place = ((0.01, 0.01, 0), (0, 0, 0, 1, 50, 0)) if keys[1024] == 2 else ((0.03, 0.02, 0), (0, 0, 0, 100, 50, 0))
    tags = {33550: ('d', place[0]), 33922: ('d', place[1]), 34735: ('H', sum(entries, (1, 1, 0, len(keys)))), 34736: ('d', doubles)}
    extra = [(tag, kind, len(values), values) for tag, (kind, values) in tags.items() if values]
    tifffile.imwrite(path, numpy.zeros((30, 40), 'u1'), extratags=extra)


def write(path, case):
    if 'keys' in case:
        return write_keys(path, case['keys'])
    crs = osr.SpatialReference()
    crs.SetFromUserInput(case['crs'])
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    image = gdal.GetDriverByName('GTiff').Create(path, 40, 30)
    if case.get('point'):
        image.SetMetadataItem('AREA_OR_POINT', 'Point')
    if 'points' in case:
        image.SetGCPs(case['points'], crs)
    else:
        image.SetSpatialRef(crs)
        image.SetGeoTransform(case['transform'])


def converted(crs, target, points):
    other = osr.SpatialReference()
    other.SetFromUserInput(target)
    other.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return [point[:2] for point in osr.CoordinateTransformation(crs, other).TransformPoints(points)]


def area_of(corners):
    x0, y0 = corners[0][:2]
    ring = ','.join(f'{x - x0} {y - y0}' for x, y, *_ in corners + corners[:1])
    return ogr.CreateGeometryFromWkt(f'POLYGON(({ring}))').Area()


def globe(crs):
    """Longitudes and latitudes on WGS 84, or on the system's own ellipsoid if that is another planet's."""
    earth = abs(crs.GetSemiMajor() - 6375000) < 10000
    return 'EPSG:4326' if earth else f'+proj=longlat +a={crs.GetSemiMajor()} +b={crs.GetSemiMinor()}'


def describe(path, case):
    image = gdal.Open(path)
    crs = image.GetSpatialRef() or image.GetGCPSpatialRef()
    told = {'path': path, 'crs': case['crs'], 'exact': case.get('exact', True), 'transform': image.GetGeoTransform(True)}
    placed, _ = gdal.Transformer(image, None, []).TransformPoints(False, [(7, 21), (8, 21), (8, 22), (7, 22)])
    if not told['exact']:
        return {**told, 'corner': placed[0][:2]}
    degrees = converted(crs, globe(crs), placed[:1])[0]
    ellipsoid = f'+a={crs.GetSemiMajor()} +b={crs.GetSemiMinor()}'
    ground = area_of(converted(crs, f'+proj=laea +lon_0={degrees[0]} +lat_0={degrees[1]} {ellipsoid}', placed))
    area = ground if crs.IsGeographic() else area_of(placed) * crs.GetLinearUnits() ** 2
    texts = [crs.ExportToWkt([f'FORMAT={form}']) for form in ('WKT1', 'WKT2_2019')]
    return {**told, 'corner': placed[0][:2], 'area': area, 'ground': ground, 'degrees': degrees, 'texts': texts}


def system_of(name):
    """Of a raster file, or of the text of a GeoJSON file."""
    data = gdal.OpenEx(name)
    crs = data.GetLayer().GetSpatialRef() if data.GetLayerCount() else data.GetSpatialRef() or data.GetGCPSpatialRef()
    return crs.Clone()


def shift(path, corner, ours):
    """How far apart a point lands on the globe, in about metres, under the source's system and under ours."""
    systems = [system_of(name) for name in (path, ours)]
    (x, y), (u, v) = (converted(crs, globe(systems[0]), [corner])[0] for crs in systems)
    return 1e5 * (abs(x - u) + abs(y - v)) + abs(systems[0].GetSemiMinor() - systems[1].GetSemiMinor())


if sys.argv[1] == 'check':
    print(json.dumps([shift(**case) for case in json.load(sys.stdin)]))
else:
    paths = [f'{sys.argv[1]}/{index}.tif' for index in range(len(CASES))]
    for path, case in zip(paths, CASES):
        write(path, case)
    print(json.dumps([describe(path, case) for path, case in zip(paths, CASES)]))
