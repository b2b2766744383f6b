"""Sidecars, nodata, VRT, JPEG 2000, LERC and files for each band. What GDAL reads back is the truth."""
import os
import shutil

import numpy as np
import tifffile
from cases import expect, finish, refused, samples, smooth
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
gdal.PushErrorHandler('CPLQuietErrorHandler')
ORIGIN = [500000, 10, 0, 4100000, 0, -10]
TILES = ['TILED=YES', 'BLOCKXSIZE=32', 'BLOCKYSIZE=16']


def system(code):
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(code)
    return reference.ExportToWkt()


def write(file, data, *options, driver='GTiff', transform=None, code=32633, nodata=None):
    memory = gdal.GetDriverByName('MEM').CreateCopy('', gdal_array.OpenArray(np.ascontiguousarray(data)))
    if transform:
        memory.SetGeoTransform(transform)
        memory.SetProjection(system(code))
    for band in range(len(data) if nodata is not None else 0):
        memory.GetRasterBand(band + 1).SetNoDataValue(nodata)
    gdal.GetDriverByName(driver).CreateCopy(file, memory, options=list(options))


def at(column, row):
    return [ORIGIN[0] + 10 * column, 10, 0, ORIGIN[3] - 10 * row, 0, -10]


def as_gdal(file, **more):
    """Expects GDAL's samples, mask and place."""
    dataset = gdal.Open(file)
    bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)]
    bands = [band for band in bands if band.GetColorInterpretation() != gdal.GCI_AlphaBand]
    data = np.stack([band.ReadAsArray() for band in bands])
    valid = np.any([band.GetMaskBand().ReadAsArray() for band in bands], 0) & np.isfinite(data).all(0)
    reference = dataset.GetSpatialRef()
    code = reference and reference.GetAuthorityCode(None)
    place = dict(transform=dataset.GetGeoTransform(can_return_null=True), code=code and int(code))
    expect(file, data, mask=valid, place=place, **more)


def text(file, content):
    with open(file, 'w') as stream:
        stream.write(content)


grey, rgb = samples('u1', 1, 45, 70), samples('u1', 3, 45, 70)
holes = np.mgrid[:45, :70].sum(0) % 5 > 0

# Sidecars
TURNED = [1000, 2, 0.5, 2000, 0.25, -3]
for file, driver in [('world.png', 'PNG'), ('world-file.tif', 'GTiff')]:
    options = ['WORLDFILE=YES'] if driver == 'PNG' else ['TFW=YES', 'PROFILE=BASELINE']
    write(file, grey, *options, driver=driver, transform=TURNED)
    as_gdal(file)
for file, sidecar in [('long.tiff', 'long.tiffw'), ('wld.tif', 'wld.wld'), ('UPPER.TIF', 'UPPER.TFW')]:
    write(file, grey)
    text(sidecar, '2\r\n0\r\n0\r\n-2\r\n101\r\n\r\n199\r\n')
    as_gdal(file, source=dict(sidecars=[os.path.abspath(sidecar)]))
write('own-place.tif', grey, transform=ORIGIN)
text('own-place.tfw', '2\n0\n0\n-2\n101\n199\n')
as_gdal('own-place.tif')
for file, driver in [('both.tif', 'GTiff'), ('both.png', 'PNG'), ('both.jpg', 'JPEG')]:
    write(file, smooth(1, 45, 70), driver=driver)
    text('both.wld', '2\n0\n0\n-2\n101\n199\n')
    text(f'{file}.aux.xml', '<PAMDataset><GeoTransform>5, 1, 0, 9, 0, -1</GeoTransform></PAMDataset>')
    as_gdal(file, tolerance=2)
write('moved.tif', grey, transform=ORIGIN)
dataset = gdal.Open('moved.tif')
dataset.SetGeoTransform([10, 0.5, 0, 50, 0, -0.5])
dataset.SetProjection(system(4326))
band = dataset.GetRasterBand(1)
band.SetNoDataValue(int(grey[0, 20, 0]))
band = dataset = None
assert os.path.exists('moved.tif.aux.xml')
as_gdal('moved.tif')
write('external-mask.tif', rgb, transform=ORIGIN)
gdal.SetConfigOption('GDAL_TIFF_INTERNAL_MASK', 'NO')
dataset = gdal.Open('external-mask.tif')
dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
dataset.GetRasterBand(1).GetMaskBand().WriteArray(holes * 255)
dataset = None
as_gdal('external-mask.tif', source=dict(sidecars=[os.path.abspath('external-mask.tif.msk')]))
for name, sidecar, content in [
    ('cut', 'tif.aux.xml', '<PAMDataset><SRS>'),
    ('entity', 'tif.aux.xml', '<!DOCTYPE a [<!ENTITY b "1,1,0,1,0,1">]><PAMDataset><GeoTransform>&b;</GeoTransform></PAMDataset>'),
    ('short', 'tfw', '1\n0\n0'),
    ('mapinfo', 'tab', '!table'),
]:
    write(f'sidecar-{name}.tif', grey)
    text(f'sidecar-{name}.{sidecar}', content)
    expect(f'sidecar-{name}.tif', grey, warning=f'{sidecar} is ignored', place=dict(transform=None, code=None))

# Nodata and band facts
for dtype, fill, tag in [
    ('f4', np.finfo('f4').min, '-3.40282e+38'),
    ('f4', np.finfo('f4').max, '3.4028e+38'),
    ('f4', 1e20, '1.0000001e+20'),
    ('f4', -9999.01, '-9999'),
    ('f8', np.finfo('f8').min, '-1.79769e+308'),
    ('f8', float(np.float32(-9999.9)), '-9999.9'),
]:
    data = np.where(holes, samples(dtype, 45, 70), np.array(fill, dtype))
    tifffile.imwrite(f'rounded{tag}.tif', data, extratags=[(42113, 's', 0, tag, False)])
    as_gdal(f'rounded{tag}.tif')
partial = np.maximum(samples('i2', 3, 45, 70), -99)
partial[:, :3], partial[1, 7:9] = -100, -100
write('partial.tif', partial, nodata=-100)
as_gdal('partial.tif', noticed='‘nodataIn’ any', source=dict(bandFacts=[dict(nodata=-100)] * 3))
expect('partial.tif', partial, mask=partial[1] != -100, name='nodata in any band', options=dict(nodataIn='any'))
triple = rgb.copy()
triple[:, :3], triple[0, 7:9] = np.array([1, 2, 3])[:, None, None], 1
write('together.tif', triple)
gdal.Open('together.tif', gdal.GA_Update).SetMetadataItem('NODATA_VALUES', '1 2 3')
as_gdal('together.tif')
valid = (triple.transpose(1, 2, 0) != [1, 2, 3]).any(2)
expect('together.tif', triple[:1], mask=valid, name='NODATA_VALUES with one band chosen', options=dict(bands=[1]))
infrared = samples('u1', 4, 45, 70)
dataset = gdal.GetDriverByName('GTiff').Create('infrared.tif', 70, 45, 4)
dataset.WriteRaster(0, 0, 70, 45, infrared.tobytes())
dataset = None
as_gdal('infrared.tif', noticed='graded.*‘bands’ 1,2,3,4')
expect('infrared.tif', infrared[[3, 0]], name='alpha named as a band', options=dict(bands=[4, 1]))
for file, mode in [('facts.tif', gdal.GA_Update), ('facts-beside.tif', gdal.GA_ReadOnly)]:
    write(file, rgb[:2])
    dataset = gdal.Open(file, mode)
    band = dataset.GetRasterBand(2)
    band.SetDescription('R&D <é>'), band.SetScale(0.5), band.SetOffset(-3)
    band = dataset = None
    facts = [dict(name='R&D <é>', scale=0.5, offset=-3), {}]
    expect(file, rgb[[1, 0]], options=dict(bands=[2, 1]), source=dict(bandFacts=facts))

# A mask that the caller names
write('scene.tif', rgb, *TILES, transform=ORIGIN)
write('mask.tif', holes[None].astype('f4') / 2, transform=ORIGIN)
write('mask.png', holes[None].astype('u1'), driver='PNG')
write('mask-elsewhere.tif', holes[None].astype('u1'), transform=at(10, 0))
write('mask-small.tif', holes[None, 1:].astype('u1'))
for mask in ['mask.tif', 'mask.png']:
    expect('scene.tif', rgb, mask=holes, name=f'masked by {mask}', options=dict(mask=os.path.abspath(mask)))
expect('world.png', grey, mask=holes, name='a masked PNG', options=dict(mask=os.path.abspath('mask.png')))
tifffile.imwrite('frames.tif', rgb, photometric='minisblack')
options = dict(mask=os.path.abspath('mask.png'))
expect('frames.tif', rgb, 'TYX', mask=[holes] * 3, name='one mask for all frames', options=options)
for mask, error in [('mask-elsewhere.tif', '500100.*500000'), ('mask-small.tif', '70 × 44.*70 × 45')]:
    refused('scene.tif', error, name=mask, options=dict(mask=os.path.abspath(mask)))

# VRT
os.mkdir('tiles')
for index, (column, row) in enumerate([(0, 0), (60, 5), (20, 40)]):
    tile = np.where(holes, np.maximum(samples('i2', 2, 45, 70), -99), -100).astype('i2')
    write(f'tiles/{index}.tif', tile, *TILES, 'COMPRESS=DEFLATE', transform=at(column, row), nodata=-100)
tiles = [f'tiles/{index}.tif' for index in range(3)]
gdal.BuildVRT('mosaic.vrt', tiles)
gdal.BuildVRT('opaque.vrt', tiles, srcNodata='None', VRTNodata='None')
gdal.BuildVRT('hidden.vrt', tiles, hideNodata=True)
gdal.Translate('window.vrt', 'mosaic.vrt', srcWin=[-5, 11, 100, 50], bandList=[2, 1, 2], outputType=gdal.GDT_Float32)
write('beside.tif', rgb[::-1], transform=at(30, 30))
gdal.BuildVRT('alpha.vrt', ['scene.tif', 'beside.tif'], addAlpha=True)
gdal.BuildVRT('masked.vrt', ['external-mask.tif', 'beside.tif'])
gdal.Translate('mask-band.vrt', 'external-mask.tif')
os.mkdir('many')
for index in range(35):
    write(f'many/{index}.tif', samples('u1', 1, 5, 6), transform=at(index % 7 * 6, index // 7 * 5))
gdal.BuildVRT('many.vrt', [f'many/{index}.tif' for index in range(35)])
for name in ['mosaic', 'opaque', 'hidden', 'window', 'alpha', 'masked', 'mask-band', 'many']:
    as_gdal(f'{name}.vrt')
gdal.Translate('halved.vrt', 'scene.tif', width=35, height=22)
gdal.Translate('shifted.vrt', 'scene.tif', srcWin=[0.5, 0, 20, 20], resampleAlg='bilinear')
gdal.Translate('scaled.vrt', 'scene.tif', scaleParams=[[0, 255, 0, 100]])
gdal.Translate('narrowed.vrt', 'partial.tif', outputType=gdal.GDT_Byte)
gdal.Warp('warped.vrt', 'scene.tif', dstSRS='EPSG:4326')
with open('mosaic.vrt') as stream:
    mosaic = stream.read()
text('function.vrt', mosaic.replace('band="1"', 'band="1" subClass="VRTDerivedRasterBand"'))
text('remote.vrt', mosaic.replace('tiles/1.tif', '/vsicurl/https://example.invalid/1.tif'))
for name in ['halved', 'shifted', 'scaled', 'narrowed', 'warped', 'function', 'remote']:
    refused(f'{name}.vrt', f'"gdal_translate .*{name}.vrt out.tif"')
text('loop.vrt', mosaic.replace('tiles/1.tif', 'loop.vrt'))
refused('loop.vrt', 'a source of itself')
shutil.copy('mosaic.vrt', 'vrt-by-another-name.tif')
refused('vrt-by-another-name.tif', r'named \*.vrt')

# JPEG 2000
LOSSLESS = ['REVERSIBLE=YES', 'QUALITY=100']
deep = samples('u2', 1, 150, 170, bits=15)
for file, data, options, more in [
    ('sentinel.jp2', deep, ['NBITS=15', 'GeoJP2=NO', 'BLOCKXSIZE=96', 'BLOCKYSIZE=96', 'PLT=ON', 'TLM=ON'], {}),
    ('geotiff-box.jp2', rgb, ['GMLJP2=NO'], dict(transform=TURNED)),
    ('latitude-first.jp2', grey, ['GeoJP2=NO'], dict(transform=[10, 0.5, 0, 50, 0, -0.25], code=4326)),
    ('northing-first.jp2', grey, ['GeoJP2=NO'], dict(code=3035)),
    ('signed.jp2', samples('i2', 3, 45, 70), [], {}),
    ('parts.jp2', deep, ['BLOCKXSIZE=128', 'BLOCKYSIZE=64', 'TILEPARTS=RESOLUTIONS', 'RESOLUTIONS=3'], {}),
    ('bare.j2k', rgb, ['CODEC=J2K'], {}),
]:
    write(file, data, *LOSSLESS, *options, driver='JP2OpenJPEG', **{'transform': ORIGIN, **more})
    as_gdal(file)
write('lossy.jp2', smooth(3, 150, 170), 'BLOCKXSIZE=100', 'BLOCKYSIZE=100', driver='JP2OpenJPEG')
as_gdal('lossy.jp2', tolerance=1)
write('four.jp2', infrared, driver='JP2OpenJPEG')
refused('four.jp2', '4 × 8 bits.*gdal_translate')


def slide(file, stored, compression):
    """tifffile writes the directory around tiles that GDAL has encoded, and the compression is then set by hand."""
    def encoded(y, x):
        write('tile.j2k', stored[:, y : y + 32, x : x + 32], *LOSSLESS, 'CODEC=J2K', 'YCC=NO', driver='JP2OpenJPEG')
        with open('tile.j2k', 'rb') as stream:
            return stream.read()
    tiles = (encoded(y, x) for y in (0, 32) for x in (0, 32, 64))
    tifffile.imwrite(file, tiles, shape=(45, 70, 3), dtype='u1', tile=(32, 32), photometric='rgb', compression='zlib')
    with tifffile.TiffFile(file, mode='r+b') as tiff:
        tiff.pages[0].tags['Compression'].overwrite(compression)


padded = smooth(3, 64, 96)
slide('jpeg2000-rgb.tif', padded, 33005)
expect('jpeg2000-rgb.tif', padded[:, :45, :70])
JFIF = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]])
luma = np.einsum('ij,jyx->iyx', JFIF, padded) + np.array([0, 128, 128])[:, None, None]
slide('jpeg2000-ycbcr.tif', luma.round().astype('u1'), 33003)
expect('jpeg2000-ycbcr.tif', padded[:, :45, :70], tolerance=2)

# LERC
gaps = np.where(holes, samples('f4', 1, 45, 70), np.float32('nan'))
gaps[:, :16, :32] = np.nan
for file, data, options in [
    ('lerc-f4.tif', gaps, ['COMPRESS=LERC', *TILES]),
    ('lerc-lossy.tif', samples('f8', 1, 45, 70), ['COMPRESS=LERC', 'MAX_Z_ERROR=0.5', 'BLOCKYSIZE=7']),
    ('lerc-deflate.tif', samples('i2', 3, 45, 70), ['COMPRESS=LERC_DEFLATE', *TILES]),
    ('lerc-zstd.tif', samples('u4', 2, 45, 70), ['COMPRESS=LERC_ZSTD', 'INTERLEAVE=BAND']),
    ('lerc-big-endian.tif', samples('u2', 1, 45, 70), ['COMPRESS=LERC', 'ENDIANNESS=BIG']),
    ('lerc-alpha.tif', np.concatenate([rgb, holes[None] * np.uint8(255)]), ['COMPRESS=LERC', 'PHOTOMETRIC=RGB', 'ALPHA=YES']),
]:
    write(file, data, *options)
    as_gdal(file)

# A file for each band
os.mkdir('scene')
bands = np.maximum(samples('u2', 3, 45, 70), 1)
bands[1] = bands[1] % 255 + 1
bands[:, :2] = 0
write('scene/T33_B02_10m.jp2', bands[:1], *LOSSLESS, driver='JP2OpenJPEG', transform=ORIGIN, nodata=0)
write('scene/T33_B8A_10m.tif', bands[1:2].astype('u1'), transform=ORIGIN, nodata=0)
write('scene/T33_B11_10m.tif', bands[2:], 'COMPRESS=LZW', transform=ORIGIN, nodata=0)
gdal.BuildVRT('bands.vrt', ['scene/T33_B02_10m.jp2', 'scene/T33_B11_10m.tif'], separate=True)
as_gdal('bands.vrt')
facts = [dict(name=name, nodata=0) for name in ['B02', 'B8A', 'B11']]
place = dict(transform=ORIGIN, code=32633)
expect('scene', bands, mask=bands[0] > 0, options=dict(stack='bands'), source=dict(bandFacts=facts), place=place)
for folder, data, transform, error in [('coarse', bands[:1, :9], ORIGIN, '70 × 9'), ('apart', bands[:1], at(3, 0), '500030')]:
    shutil.copytree('scene', folder)
    write(f'{folder}/T33_B12_10m.tif', data, transform=transform)
    refused(folder, f'{error}.*gdalbuildvrt', options=dict(stack='bands'))
options = dict(stack='bands', bands=[3, 1])
expect('coarse', bands[[2, 0]], mask=bands[0] > 0, name='the bands that lie on one grid', options=options)

# The advice for complex samples
write('complex.tif', np.full((1, 4, 4), 3 + 4j, 'c8'))
refused('complex.tif', '"gdal_translate DERIVED_SUBDATASET:AMPLITUDE:.*complex.tif out.tif"')
gdal.Translate('amplitude.tif', 'DERIVED_SUBDATASET:AMPLITUDE:complex.tif')
expect('amplitude.tif', np.full((1, 4, 4), 5.0))
finish()
