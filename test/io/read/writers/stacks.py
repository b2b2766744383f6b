"""Stacks and rare encodings, written by tifffile, and arrays, written by NumPy."""
import itertools
import os
import zlib

import numpy as np
import tifffile
from cases import LARGE_TOO, expect, finish, refused, samples
from tifffile import TiffWriter, imwrite

GREY = dict(photometric='minisblack')
hyper = samples('u2', 3, 5, 2, 13, 17)

# ImageJ
calibration = dict(resolution=(4, 2), metadata=dict(axes='TZCYX', unit='micron', spacing=1.5, finterval=2))
spacing = dict(x=0.25, y=0.5, z=1.5, unit='µm', frameSeconds=2)
for name, more in [
    ('plain', {}),
    ('big-endian', dict(byteorder='>')),
    ('deflate', dict(compression='zlib')),
    ('one-directory', dict(truncate=True)),
]:
    imwrite(f'imagej-{name}.tif', hyper, imagej=True, **calibration, **more)
    expect(f'imagej-{name}.tif', hyper, 'TZCYX', source=dict(format='imagej', spacing=spacing))
expect('imagej-plain.tif', hyper.reshape(15, 2, 13, 17), 'TCYX', name='stack planes', options=dict(stack='planes'))
expect('imagej-plain.tif', hyper, 'TZCYX', name='stack volume on volumes', options=dict(stack='volume'))
expect('imagej-plain.tif', hyper[:, :, 1], 'TZYX', name='one channel', options=dict(bands=[2]))
with open('imagej-one-directory.tif', 'rb') as whole, open('imagej-cut.tif', 'wb') as cut:
    cut.write(whole.read()[:-1000])
refused('imagej-cut.tif', 'truncated')
imwrite(
    'imagej-one-taken-out.tif',
    hyper[0, 0, 0],
    description='ImageJ=1.54f\nimages=9\nslices=9',
    metadata=None,
    rowsperstrip=4,
)
expect('imagej-one-taken-out.tif', hyper[0, 0, 0], 'YX', warning='but it has 1')
rgb = samples('u1', 2, 5, 13, 17, 3)
imwrite('imagej-rgb.tif', rgb, imagej=True, metadata=dict(axes='TZYXS'))
expect('imagej-rgb.tif', rgb, 'TZYXC')
imwrite('imagej-rgb-channels.tif', rgb, imagej=True, metadata=dict(axes='ZCYXS'))
expect('imagej-rgb-channels.tif', rgb.transpose(0, 1, 4, 2, 3).reshape(2, 15, 13, 17), 'ZCYX')
signed = samples('i2', 5, 13, 17)
imwrite(
    'imagej-signed.tif',
    (signed.astype('i4') + 32768).astype('u2'),
    imagej=True,
    metadata=dict(axes='ZYX', cf=0, c0=-32768.0, c1=1.0),
)
expect('imagej-signed.tif', signed, 'ZYX')
for name, lines, data, axes, more in [
    ('48-bit', 'channels=3\nmode=composite', samples('u2', 13, 17, 3), 'YXC', {}),
    ('no-axes', 'images=5', signed, 'TYX', {}),
    ('other-order', 'images=30\nchannels=3\nslices=2\nframes=5\norder=ztc', hyper, 'CTZYX', {}),
    ('pages-taken-out', 'images=9\nslices=9', signed, 'TYX', dict(warning='description is of 9 pages, but it has 5')),
]:
    photometric = 'rgb' if axes == 'YXC' else 'minisblack'
    imwrite(f'imagej-{name}.tif', data, description=f'ImageJ=1.54f\n{lines}\n', metadata=None, photometric=photometric)
    expect(f'imagej-{name}.tif', data, axes, **more)

# OME
for order in map(''.join, itertools.permutations('TZC')):
    sizes = dict(PhysicalSizeX=0.25, PhysicalSizeY=0.5, PhysicalSizeZ=1500, PhysicalSizeZUnit='nm', TimeIncrement=2)
    imwrite(f'{order}.ome.tif', hyper, ome=True, metadata=dict(axes=f'{order}YX', **sizes), **GREY)
    expect(f'{order}.ome.tif', hyper, f'{order}YX', source=dict(format='ome-tiff', spacing=spacing))
imwrite('rgb.ome.tif', rgb, ome=True, photometric='rgb', metadata=dict(axes='TZYXS'))
expect('rgb.ome.tif', rgb, 'TZYXC')
with TiffWriter('pyramid.ome.tif', ome=True, bigtiff=True) as writer:
    writer.write(hyper, subifds=1, tile=(16, 16), compression='zlib', metadata=dict(axes='TZCYX'), **GREY)
    writer.write(hyper[..., ::2, ::2], subfiletype=1, tile=(16, 16), **GREY)
    writer.write(signed, metadata=dict(axes='ZYX'), **GREY)
expect('pyramid.ome.tif', hyper, 'TZCYX', warning='left out: 5 of 35.*another series')


def ome(file, pages, runs):
    pixels = '<o:Pixels DimensionOrder="XYZCT" SizeX="17" SizeY="13" SizeZ="5" SizeC=\'2\' SizeT="1" Type="uint16">'
    xml = '<?xml version="1.0"?><!-- <Pixels SizeZ="9"> -->'
    xml += f'<o:OME xmlns:o="ome" UUID="urn:a"><o:Image>{pixels}{runs}</o:Pixels></o:Image></o:OME>'
    imwrite(file, pages, description=xml, metadata=None, **GREY)


def run(attributes, uuid):
    return f'<o:TiffData {attributes}><o:UUID FileName="{uuid}.ome.tif">urn:{uuid}</o:UUID></o:TiffData>'


stack = hyper[0]
places = [(z, c) for z in [3, 0, 4, 1, 2] for c in [1, 0]]
ome(
    'shuffled.ome.tif',
    np.stack([stack[place] for place in places]),
    ''.join(run(f'IFD="{page}" FirstZ="{z}" FirstC="{c}"', 'b') for page, (z, c) in enumerate(places)),
)
expect('shuffled.ome.tif', stack, 'ZCYX')
ome('bare.ome.tif', stack.transpose(1, 0, 2, 3), '<o:TiffData/>')
expect('bare.ome.tif', stack, 'ZCYX')
ome('one-of-a-set.ome.tif', stack[:, 1], run('PlaneCount="5"', 'b') + run('FirstC="1" PlaneCount="5"', 'a'))
expect('one-of-a-set.ome.tif', stack[:, 1], 'ZYX', warning='5 of the 10 planes')
ome('after-a-thumbnail.ome.tif', stack[0, 0], '<o:TiffData IFD="2" PlaneCount="10"/>')
imwrite('after-a-thumbnail.ome.tif', stack[0, 0, :4], append='force', subfiletype=1, metadata=None)
imwrite('after-a-thumbnail.ome.tif', stack.transpose(1, 0, 2, 3), append='force', metadata=None, **GREY)
expect('after-a-thumbnail.ome.tif', stack, 'ZCYX', warning='left out: 1 of 11')
ome('ragged.ome.tif', hyper.reshape(-1, 13, 17)[:7], '<o:TiffData PlaneCount="7"/>')
refused('ragged.ome.tif', 'not a whole stack')
ome('short.ome.tif', stack[:, 1], '<o:TiffData PlaneCount="10"/>')
refused('short.ome.tif', 'needs 10 pages, and it has 5')

# tifffile's own description, and pages with none
for axes in ['TZCYX', 'CTZYX']:
    imwrite(f'shaped-{axes}.tif', hyper, metadata=dict(axes=axes), **GREY)
    expect(f'shaped-{axes}.tif', hyper, axes)
imwrite('shaped-planar.tif', stack, metadata=dict(axes='ZCYX'), planarconfig='separate', **GREY)
expect('shaped-planar.tif', stack, 'ZCYX')
imwrite('shaped-one-directory.tif', signed, truncate=True, **GREY)
expect('shaped-one-directory.tif', signed, 'TYX')
imwrite('pages.tif', signed, **GREY)
expect('pages.tif', signed, 'TYX')
expect('pages.tif', signed, 'ZYX', name='pages as a volume', options=dict(stack='volume'))
many = samples('u1', 300, 5, 6)
imwrite('many-pages.tif', many, **GREY)
expect('many-pages.tif', many, 'TYX')
with TiffWriter('mixed-pages.tif') as writer:
    writer.write(signed[0], metadata=None)
    writer.write(signed[0, :5], metadata=None)
    writer.write(signed[1], metadata=None, compression='zlib', predictor=2, tile=(16, 16))
    writer.write(signed[1] > 0, metadata=None, subfiletype=4, photometric='mask')
    writer.write(signed[1, ::2, ::2], metadata=None, subfiletype=1)
expect(
    'mixed-pages.tif',
    signed[:2],
    'TYX',
    mask=[np.ones((13, 17)), signed[1] > 0],
    warning='left out: 1 of 3.*size or type',
)
imwrite('all-reduced.tif', signed, subfiletype=1, **GREY)
expect('all-reduced.tif', signed, 'TYX')
with TiffWriter('thumbnail-first.tif') as writer:
    writer.write(rgb[0, 0, :5, :5], subfiletype=1, subifds=1, metadata=None)
    writer.write(signed[0], metadata=None)
expect('thumbnail-first.tif', signed[0], 'YX')
imwrite('turned.tif', signed[0], extratags=[(274, 'H', 1, 6)], resolution=(20000, 40000), resolutionunit='centimeter')
expect('turned.tif', signed[0], 'YX', source=dict(spacing=dict(x=0.5, y=0.25, unit='µm')))
imwrite('lab.tif', rgb[0, 0], photometric='cielab')
expect('lab.tif', rgb[0, 0] ^ np.array([0, 128, 128], 'u1'), 'YXC')
halves = np.arange(2**16, dtype='u2').view('f2').reshape(256, 256)
imwrite('every-half.tif', halves, byteorder='>')
expect('every-half.tif', halves, 'YX', mask=np.isfinite(halves))
imwrite('volumetric.tif', signed, volumetric=True, tile=(2, 16, 16), **GREY)
refused('volumetric.tif', 'ImageDepth')


def retagged(file, stored, shape, order='<', **tags):
    """One strip of given bytes, for the encodings that no installed program writes."""
    colour = GREY if len(shape) == 2 else dict(photometric='ycbcr', subsampling=(1, 1))
    # Signed and predicted, so that both of those tags are there to be overwritten.
    imwrite(file, np.zeros(shape, 'i1'), byteorder=order, metadata=None, compression='zlib', predictor=2, **colour)
    start = os.path.getsize(file)
    with open(file, 'ab') as handle:
        handle.write(stored)
    with tifffile.TiffFile(file, mode='r+b') as tiff:
        plain = dict(StripOffsets=start, StripByteCounts=len(stored), Compression=1, Predictor=1, SampleFormat=1)
        for name, value in {**plain, **tags}.items():
            tiff.pages[0].tags[name].overwrite(value)


def bit_stream(codes):
    text = ''.join(codes)
    return int(text + '0' * (-len(text) % 8), 2).to_bytes((len(text) + 7) // 8, 'big')


for bits, kind in [(3, 'i'), (12, 'i'), (24, 'i'), (27, 'i'), (40, 'u'), (51, 'i'), (63, 'i')]:
    data = samples(f'{kind}{1 if bits < 8 else 2 if bits < 16 else 4 if bits < 32 else 8}', 13, 17, bits=min(bits, 52))
    stored = b''.join(bit_stream(format(int(value) % 2**bits, f'0{bits}b') for value in row) for row in data)
    retagged(f'{kind}{bits}.tif', stored, data.shape, '>', BitsPerSample=bits, SampleFormat=1 + (kind == 'i'))
    expect(f'{kind}{bits}.tif', data, 'YX', warning="libtiff's is assumed" if bits == 24 else None)

floats = samples('f2', 13, 17).astype('f4')
word = floats.view('u4')
short = (word >> 31 << 23) | (((word >> 23 & 255) - 64) << 16) | (word >> 7 & 65535)
triples = short.astype('>u4').view('u1').reshape(13, 17, 4)[..., 1:]
for order, name in [('<', 'little'), ('>', 'big')]:
    stored = triples if order == '>' else triples[..., ::-1]
    retagged(f'f24-{name}.tif', stored.tobytes(), (13, 17), order, BitsPerSample=24, SampleFormat=3)
    expect(f'f24-{name}.tif', floats, 'YX')
    for bits, top_first in [(24, triples), (32, floats.astype('>f4').view('u1').reshape(13, 17, 4))]:
        stored = np.diff(top_first.transpose(0, 2, 1).reshape(13, -1), prepend=np.uint8(0))
        file = f'f{bits}-predictor-3-{name}.tif'
        retagged(
            file,
            zlib.compress(stored.tobytes()),
            (13, 17),
            order,
            BitsPerSample=bits,
            SampleFormat=3,
            Compression=8,
            Predictor=3,
        )
        expect(file, floats, 'YX')


def old_lzw(data):
    """Codes packed from the low bit up, which widen only once the table has outgrown them."""
    codes, table, string = [(256, 9)], {}, b''
    code_of = lambda string: (table.get(string, string[0]), (257 + len(table)).bit_length())
    for byte in (data[i : i + 1] for i in range(len(data))):
        if not string or string + byte in table:
            string += byte
            continue
        codes.append(code_of(string))
        table[string + byte], string = 258 + len(table), byte
        if len(table) == 3800:
            codes, table = codes + [(256, 12)], {}
    text = ''.join(format(code, f'0{width}b') for code, width in reversed(codes + [code_of(string)]))
    return int(text, 2).to_bytes((len(text) + 7) // 8, 'little')


data = samples('u1', 90, 110, bits=5)
retagged('old-lzw.tif', old_lzw(data.tobytes()), data.shape, Compression=5)
expect('old-lzw.tif', data, 'YX')
for count in [0, 110, 10**9]:
    retagged(f'byte-count-{count}.tif', data.tobytes(), data.shape, StripByteCounts=count)
    expect(f'byte-count-{count}.tif', data, 'YX')
units = samples('u1', 7, 9, 6)
retagged('subsampled.tif', units.tobytes(), (13, 17, 3), YCbCrSubSampling=(2, 2))
luma = units[..., :4].reshape(7, 9, 2, 2).transpose(0, 2, 1, 3).reshape(14, 18, 1)
expect('subsampled.tif', np.concatenate([luma, units[..., 4:].repeat(2, 0).repeat(2, 1)], 2)[:13, :17], 'YXC')

# Headers that claim too much
retagged('too-wide.tif', b'0', (1, 1), ImageWidth=2**24 + 1)
refused('too-wide.tif', 'claims 16777217 pixels on a side')
retagged(
    'bomb.tif',
    zlib.compress(bytes(1000)),
    (1, 1),
    ImageWidth=10**6,
    ImageLength=10**6,
    RowsPerStrip=10**6,
    Compression=8,
)
refused('bomb.tif', 'cannot hold')
retagged('too-few-strips.tif', b'0', (1, 1), ImageLength=10**7)
refused('too-few-strips.tif', 'cannot list 10000000 strips')
retagged('one-strip-short.tif', b'00', (1, 1), ImageLength=2)
refused('one-strip-short.tif', 'fewer than the 2 strips')
retagged('short-stream.tif', zlib.compress(bytes(99)), (10, 10), Compression=8)
refused('short-stream.tif', 'ends early')

# NumPy
for dtype, endian, order in itertools.product('b1 u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8'.split(), '<>', 'CF'):
    data = samples('u1', 13, 17) > 99 if dtype == 'b1' else samples(dtype, 13, 17)
    file = f'{dtype}-{"big" if endian == ">" else "little"}-{order}.npy'
    np.save(file, np.asarray(data.astype(endian + dtype), order=order))
    expect(file, data, 'YX')
for shape, axes in [
    ((9,), 'X'),
    ((13, 17, 3), 'YXC'),
    ((3, 13, 17), 'CYX'),
    ((6, 13, 17), 'TYX'),
    ((6, 13, 17, 3), 'TYXC'),
    ((2, 6, 13, 17), 'CZYX'),
    ((6, 2, 13, 17), 'TCYX'),
    ((5, 6, 13, 17), 'TZYX'),
    ((2, 7, 3, 13, 17), 'TCZYX'),
    ((2, 5, 13, 17, 3), 'TZYXC'),
]:
    data = samples('i2', *shape)
    guessed = dict(warning='is read as') if len(shape) in (3, 4) and axes != 'YXC' else {}
    for order in 'CF':
        np.save(f'{axes}-{order}.npy', np.asarray(data, order=order))
        expect(f'{axes}-{order}.npy', data, axes, **guessed)
        if axes == 'CYX':
            expect(f'{axes}-{order}.npy', data, 'ZYX', name=f'thin volume {order}', options=dict(stack='volume'))
for order in 'CF' if LARGE_TOO else '':
    data = samples('f4', 20, 40, 2300)
    np.save(f'larger-than-a-slab-{order}.npy', np.asarray(data, order=order))
    expect(f'larger-than-a-slab-{order}.npy', data, 'ZYX', options=dict(stack='volume'))
with open('version-2.npy', 'wb') as handle:
    np.lib.format.write_array(handle, signed[0], version=(2, 0))
expect('version-2.npy', signed[0], 'YX')
longs = np.array([[-(2**63), 5, 2**52]])
np.save('longs.npy', longs)
expect('longs.npy', longs, 'YX', mask=[0, 1, 1], options=dict(nodata=-(2.0**63)))
refused('longs.npy', r'beyond ±2\^52', name='longs without nodata')
for name, array, error in [
    ('complex', np.zeros((5, 5), 'c8'), 'dtype, <c8,'),
    ('records', np.zeros((5, 5), [('a', 'u1')]), 'dtype, a structure,'),
    ('objects', np.array([[{}]]), 'dtype'),
    ('scalar', np.array(1), '0 axes'),
    ('empty', np.zeros((0, 5)), 'no pixels'),
]:
    np.save(f'{name}.npy', array)
    refused(f'{name}.npy', error)
finish()
