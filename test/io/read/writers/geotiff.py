"""TIFF encodings and masks, written by GDAL and by libtiff's tiffcp."""
import itertools
import subprocess

import numpy as np
from cases import LARGE_TOO, expect, finish, refused, samples, smooth
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
TILES = ['TILED=YES', 'BLOCKXSIZE=32', 'BLOCKYSIZE=16']
STRIPS = ['BLOCKYSIZE=7']


def create(file, data, *options):
    bands, height, width = data.shape
    signed_bytes = data.dtype == np.int8 and not hasattr(gdal, 'GDT_Int8')
    code = gdal.GDT_Byte if signed_bytes else gdal_array.NumericTypeCodeToGDALTypeCode(data.dtype)
    options = [*options, *(['PIXELTYPE=SIGNEDBYTE'] if signed_bytes else [])]
    if not any(option.startswith('PHOTOMETRIC') for option in options):
        options.append('PHOTOMETRIC=MINISBLACK')
    return gdal.GetDriverByName('GTiff').Create(file, width, height, bands, code, options)


def write(file, data, *options, nodata=None):
    dataset = create(file, data, *options)
    if nodata is not None:
        dataset.GetRasterBand(1).SetNoDataValue(nodata)
    dataset.WriteRaster(0, 0, data.shape[2], data.shape[1], np.ascontiguousarray(data).tobytes())
    return dataset


def exact(file, data, *options):
    write(file, data, *options)
    expect(file, data, warning="GDAL's is assumed" if 'NBITS=24' in options else None)


# Every type with every codec and predictor; layout, byte order and band count take turns.
layouts = itertools.cycle(itertools.product([TILES, STRIPS], ['PIXEL', 'BAND'], ['LITTLE', 'BIG'], ['NO', 'YES']))
band_counts = itertools.cycle([1, 3, 2, 4, 7])
codecs = [('NONE', 1), ('PACKBITS', 1), *itertools.product(['LZW', 'DEFLATE', 'ZSTD'], [1, 2, 3])]
for dtype, (codec, predictor) in itertools.product('u1 i1 u2 i2 u4 i4 u8 i8 f4 f8'.split(), codecs):
    if predictor == 3 and dtype[0] != 'f':
        continue
    for _ in range(2):
        (blocks, interleave, order, big), bands = next(layouts), next(band_counts)
        # libtiff before 4.7.1 writes this pair so that it cannot read it back; tifffile's script covers it.
        order = 'LITTLE' if predictor == 3 else order
        file = f'{dtype}x{bands}-{codec}-{predictor}-{blocks[0][:5]}-{interleave}-{order}-{big}.tif'
        options = [f'COMPRESS={codec}', f'PREDICTOR={predictor}', f'INTERLEAVE={interleave}', f'ENDIANNESS={order}']
        exact(file, samples(dtype, bands, 45, 70), *options, f'BIGTIFF={big}', *blocks)
    next(layouts)

for bits in range(1, 32):
    (blocks, interleave, order, _), bands = next(layouts), next(band_counts)
    dtype = 'u1' if bits <= 8 else 'u2' if bits <= 16 else 'u4'
    options = [
        f'NBITS={bits}',
        f'INTERLEAVE={interleave}',
        f'ENDIANNESS={order}',
        f'COMPRESS={["LZW", "NONE"][bits % 3 == 0]}',
    ]
    exact(f'{bits}-bits.tif', samples(dtype, bands, 45, 70, bits=bits), *options, *blocks)
for order in ['LITTLE', 'BIG']:
    exact(f'24-bits-{order}.tif', samples('u4', 2, 45, 70, bits=24), 'NBITS=24', f'ENDIANNESS={order}')
    exact(f'half-{order}.tif', samples('f2', 2, 45, 70).astype('f4'), 'NBITS=16', f'ENDIANNESS={order}', 'COMPRESS=LZW')
exact('half-predictor-3.tif', samples('f2', 2, 45, 70).astype('f4'), 'NBITS=16', 'COMPRESS=LZW', 'PREDICTOR=3')
exact('300-bands.tif', samples('i2', 300, 9, 11), 'COMPRESS=DEFLATE', 'PREDICTOR=2')
exact('long-rows.tif', samples('u2', 3, 5, 9000))
exact('long-rows-of-12-bits.tif', samples('u2', 3, 5, 9000, bits=12), 'NBITS=12')
exact('one-pixel.tif', samples('u1', 1, 1, 1), 'COMPRESS=LZW')

bits = (smooth(1, 45, 70) // 9 % 2).astype('u1')
for codec, blocks in itertools.product(['CCITTRLE', 'CCITTFAX3', 'CCITTFAX4'], [TILES, STRIPS]):
    exact(f'{codec}-{blocks[0][:5]}.tif', bits, 'NBITS=1', f'COMPRESS={codec}', *blocks)
write('bits.tif', bits, 'NBITS=1')
colour = samples('u2', 3, 45, 70)
write('colour.tif', colour, 'PHOTOMETRIC=RGB')
for source, data, codecs in [
    ('bits', bits, 'g3:1d g3:2d g3:2d:fill g4 none packbits'),
    ('colour', colour, 'none lzw:2 zip'),
]:
    for codec, fill in itertools.product(codecs.split(), ['lsb2msb', 'msb2lsb']):
        file = f'tiffcp-{source}-{codec.replace(":", "-")}-{fill}.tif'
        subprocess.run(['tiffcp', '-B', '-c', codec, '-f', fill, '-r', '20', f'{source}.tif', file], check=True)
        expect(file, data)

for name, bands, options in [
    ('grey', 1, []),
    ('rgb', 3, ['PHOTOMETRIC=RGB']),
    ('ycbcr', 3, ['PHOTOMETRIC=YCBCR']),
    ('ycbcr-own-tables', 3, ['PHOTOMETRIC=YCBCR', 'JPEGTABLESMODE=0']),
    ('cmyk', 4, ['PHOTOMETRIC=CMYK']),
    ('2-bands', 2, []),
    ('3-bands', 3, []),
    ('4-bands', 4, []),
    ('planar', 5, ['INTERLEAVE=BAND']),
]:
    for blocks in [TILES, ['BLOCKYSIZE=16']]:
        file = f'jpeg-{name}-{blocks[0][:5]}.tif'
        write(file, smooth(bands, 45, 70), 'COMPRESS=JPEG', *options, *blocks)
        expect(
            file,
            gdal.Open(f'GTIFF_RAW:{file}' if name == 'cmyk' else file).ReadAsArray().reshape(-1, 45, 70),
            tolerance=1,
        )
exact('webp.tif', smooth(3, 45, 70), 'COMPRESS=WEBP', 'WEBP_LOSSLESS=YES', 'PHOTOMETRIC=RGB', *TILES)

valid = samples('u1', 45, 70) > 60
for dtype, nodata in [
    ('u1', 0),
    ('u2', 65535),
    ('i2', -9999),
    ('u4', 2**32 - 1),
    ('i4', -(2**31)),
    ('f4', -9999.9),
    ('f8', 0.1),
]:
    data = samples(dtype, 3, 45, 70)
    data[:, ~valid] = nodata
    data[1, :, :9] = nodata
    file = f'nodata-{dtype}.tif'
    write(file, data, 'COMPRESS=DEFLATE', *TILES, nodata=nodata)
    differs = data != np.array(nodata, dtype)
    expect(file, data, mask=differs.any(0), noticed='only some of their bands')
expect(file, data, name='nodata none', options=dict(nodata='none'))
expect(file, data[[1]], mask=differs[1], name='nodata in the chosen band', options=dict(bands=[2]))
expect(file, data[[2, 0, 2]], name='bands in any order', options=dict(bands=[3, 1, 3], nodata='none'))
refused(file, 'bands 1 to 3, so no band 4', name='a band that is not there', options=dict(bands=[4]))

data = samples('u1', 1, 45, 70)
for nodata in [-10000, 256, 0.5]:
    write(f'nodata-{nodata}.tif', data, nodata=nodata)
    expect(f'nodata-{nodata}.tif', data, source=dict(maskable=False))
expect('nodata-256.tif', data, mask=data != 7, name='nodata given', options=dict(nodata=7))
expect('nodata-256.tif', data, name='nodata given, out of range', options=dict(nodata=-1), warning='cannot hold')

data = samples('f4', 2, 45, 70)
data[0, 3, 4], data[1, 5, 6], data[0, 44, 69] = np.nan, np.inf, -np.inf
write('not-finite.tif', data, nodata=float('nan'))
expect('not-finite.tif', data, mask=np.isfinite(data).all(0))

for dtype, interleave in itertools.product(['u1', 'u2', 'f4'], ['PIXEL', 'BAND']):
    data = samples(dtype, 4, 45, 70)
    data[3, ~valid] = 0
    file = f'alpha-{dtype}-{interleave}.tif'
    write(file, data, 'PHOTOMETRIC=RGB', 'ALPHA=YES', f'INTERLEAVE={interleave}')
    expect(file, data[:3], mask=data[3] != 0, noticed='graded')
data = samples('u1', 4, 45, 70)
data[1, ~valid] = 0
write('alpha-in-the-middle.tif', data, 'ALPHA=PREMULTIPLIED')
expect('alpha-in-the-middle.tif', data[[0, 2, 3]], mask=data[1] != 0, noticed='graded')
exact('near-infrared.tif', data[[0, 2, 3, 1]], 'PHOTOMETRIC=RGB', 'ALPHA=UNSPECIFIED')

gdal.SetConfigOption('GDAL_TIFF_INTERNAL_MASK', 'YES')
data = samples('u1', 3, 45, 70)
dataset = write('masked.tif', data, *TILES, nodata=5)
dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
dataset.GetRasterBand(1).GetMaskBand().WriteArray(255 * valid.astype('u1'))
dataset.BuildOverviews('NEAREST', [2, 4])
dataset.FlushCache()
gdal.GetDriverByName('COG').CreateCopy('cog.tif', dataset, options=['OVERVIEWS=FORCE_USE_EXISTING'])
dataset = None
for file in ['masked.tif', 'cog.tif']:
    expect(file, data, mask=valid & (data != 5).any(0), noticed='only some of their bands')

for nodata in [None, -7]:
    data = np.full((2, 45, 70), nodata or 0, 'i2')
    data[:, 16:32, 32:64] = 1 + samples('u1', 2, 16, 32).astype('i2')
    write(f'sparse-{nodata}.tif', data, 'SPARSE_OK=YES', 'COMPRESS=LZW', *TILES, nodata=nodata)
    expect(f'sparse-{nodata}.tif', data, mask=nodata and data[0] != nodata)

data = samples('u1', 1, 45, 70)
dataset = write('palette.tif', data, 'PHOTOMETRIC=PALETTE')
table = gdal.ColorTable()
table.CreateColorRamp(0, (255, 0, 0), 255, (0, 0, 255))
dataset.GetRasterBand(1).SetColorTable(table)
dataset.SetGeoTransform([500000, 30, 0, 4100000, 0, -20])
crs = osr.SpatialReference()
crs.ImportFromEPSG(32633)
dataset.SetProjection(crs.ExportToWkt())
dataset = None
expect(
    'palette.tif', data, source=dict(georeference=dict(pixelScale=[30, 20, 0], tiepoints=[0, 0, 0, 500000, 4100000, 0]))
)
write('control-points.tif', data).SetGCPs([gdal.GCP(10, 20, 0, 1, 2), gdal.GCP(30, 40, 5, 3, 4)], crs.ExportToWkt())
expect('control-points.tif', data, source=dict(georeference=dict(tiepoints=[1, 2, 0, 10, 20, 0, 3, 4, 0, 30, 40, 5])))

write('complex.tif', np.zeros((1, 4, 4), 'c8'))
refused('complex.tif', 'complex samples cannot be read')
write('huge-integers.tif', np.array([[[1, 2**53 + 1]]], 'i8'))
refused('huge-integers.tif', r'beyond ±2\^52')

# Longer than a decoder's piece, so that it has to stop and go on.
data = np.concatenate([samples('u2', 1, 1300, 2100, bits=9), np.zeros((1, 2200, 2100), 'u2')], 1)
for codec in ['LZW', 'DEFLATE', 'ZSTD', 'PACKBITS'] if LARGE_TOO else []:
    write(f'one-strip-{codec}.tif', data, f'COMPRESS={codec}', 'BLOCKYSIZE=3500', 'ZLEVEL=1', 'ZSTD_LEVEL=1')
    expect(f'one-strip-{codec}.tif', data)
finish()
