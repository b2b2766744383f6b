"""Writes GeoTIFFs into a folder, and prints where GDAL puts their pixels. With `check`, judges our names for their CRSs."""
import json
import sys

from osgeo import gdal, ogr, osr

gdal.UseExceptions()
NORTH_UP = [1000, 30, 0, 5000, 0, -20]
SYSTEMS = [
    'EPSG:32633',
    'EPSG:2263',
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
    '+proj=nzmg +lat_0=-41 +lon_0=173 +x_0=2510001 +y_0=6023150 +ellps=intl',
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


def control_points(side):
    places = [(40 * i / (side - 1), 30 * j / (side - 1)) for i in range(side) for j in range(side)]
    return [gdal.GCP(9 + x / 99 + y**3 / 1e6, 50 - y / 77 + x * y / 1e5, 0, x, y) for x, y in places]


CASES = [{'crs': crs, 'transform': NORTH_UP} for crs in SYSTEMS] + [
    {'crs': 'EPSG:32633', 'transform': [1000, 30, 7, 5000, 4, -20]},
    {'crs': 'EPSG:32633', 'transform': [1000, 30, 0, 5000, 0, 20]},
    {'crs': 'EPSG:32633', 'transform': NORTH_UP, 'point': True},
    {'crs': 'EPSG:4326', 'transform': [9, 0.01, 0, 60, 0, -0.01]},
    {'crs': 'EPSG:4269', 'transform': [-90, 0.01, 0, 40, 0, -0.01]},
    {'crs': '+proj=longlat +a=3396190 +b=3376200', 'transform': [9, 0.01, 0, 60, 0, -0.01]},
    {'crs': 'EPSG:4326', 'points': control_points(2)},
    {'crs': 'EPSG:4326', 'points': control_points(4)},
    {'crs': 'EPSG:4326', 'points': control_points(4), 'point': True},
]


def write(path, case):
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


def ground_area(crs, corners):
    """Of a pixel, in m²: on an equal-area map of the same ellipsoid if its corners are in degrees."""
    if crs.IsGeographic():
        flat = osr.SpatialReference()
        flat.ImportFromProj4(f'+proj=cea +a={crs.GetSemiMajor()} +b={crs.GetSemiMinor()}')
        corners = osr.CoordinateTransformation(crs, flat).TransformPoints(corners)
    ring = ','.join(f'{x} {y}' for x, y, *_ in corners + corners[:1])
    return ogr.CreateGeometryFromWkt(f'POLYGON(({ring}))').Area() * (1 if crs.IsGeographic() else crs.GetLinearUnits() ** 2)


def describe(path, case):
    image = gdal.Open(path)
    crs = image.GetSpatialRef() or image.GetGCPSpatialRef()
    placed, _ = gdal.Transformer(image, None, []).TransformPoints(False, [(7, 21), (8, 21), (8, 22), (7, 22)])
    return {'path': path, 'crs': case['crs'], 'corner': placed[0][:2], 'area': ground_area(crs, placed)}


def shift(path, corner, geojson):
    """How far a point moves from the CRS that GDAL reads in our GeoJSON to the one that it reads in the image."""
    image, vector = gdal.Open(path), ogr.Open(geojson)
    theirs, ours = image.GetSpatialRef() or image.GetGCPSpatialRef(), vector.GetLayer().GetSpatialRef()
    x, y, _ = osr.CoordinateTransformation(ours, theirs).TransformPoint(*corner)
    return abs(x - corner[0]) + abs(y - corner[1]) + abs(ours.GetSemiMinor() - theirs.GetSemiMinor())


if sys.argv[1] == 'check':
    print(json.dumps([shift(**case) for case in json.load(sys.stdin)]))
else:
    paths = [f'{sys.argv[1]}/{index}.tif' for index in range(len(CASES))]
    for path, case in zip(paths, CASES):
        write(path, case)
    print(json.dumps([describe(path, case) for path, case in zip(paths, CASES)]))
