"""Zarr version 2 as zarr-python writes it. Debian's has no version 3, so that is put together here from its specification."""
import gzip
import itertools
import json
import os
import struct

import numcodecs
import numpy as np
import zarr
from cases import expect, finish, refused, samples

hyper = samples('u2', 3, 3, 5, 13, 17)
AXES = [
    dict(name='t', type='time', unit='millisecond'),
    dict(name='stain', type='channel'),
    *(dict(name=name, type='space', unit='nanometer' if name == 'z' else 'micrometer') for name in 'zyx'),
]
SPACING = dict(x=0.25, y=0.5, z=3, unit='µm', frameSeconds=0.5)


def multiscales(**more):
    scale = lambda *factors: [dict(type='scale', scale=factors)]
    datasets = [dict(path='full', coordinateTransformations=scale(500, 1, 1500, 0.5, 0.25)), dict(path='half')]
    image = dict(axes=AXES, datasets=datasets, coordinateTransformations=scale(1, 1, 2, 1, 1), **more)
    return dict(multiscales=[image], omero=dict(channels=[dict(label=name) for name in 'abc']))


def image(group, data):
    group.attrs.update(multiscales(version='0.4'))
    group.array('full', data, chunks=(2, 2, 2, 8, 8), dimension_separator='/')


codecs = [
    None,
    numcodecs.Blosc('lz4', shuffle=1),
    numcodecs.Blosc('zstd', shuffle=2),
    numcodecs.Zstd(),
    numcodecs.LZ4(),
    numcodecs.Zlib(),
    numcodecs.GZip(),
]
types = ['u1', '>u2', 'i2', 'i1', '>i4', 'u4', 'i8', 'f4', '>f8', 'u8', 'bool']
for dtype, codec, order in zip(types, itertools.cycle(codecs), itertools.cycle('CF')):
    data = samples('u1', 21, 30, 3) > 99 if dtype == 'bool' else samples(dtype, 21, 30, 3)
    file = f'{np.dtype(dtype).name}-{codec and codec.codec_id}.zarr'
    zarr.array(data, store=file, chunks=(8, 16, 2), compressor=codec, order=order)
    expect(file, data, 'YXC')
plane = samples('i2', 21, 30)
zarr.array(plane, store='filtered.zarr', chunks=(8, 16), filters=[numcodecs.Delta('i2')])
expect('filtered.zarr', plane, 'YX')
zarr.array(plane, store='bzip2.zarr', compressor=numcodecs.BZ2())
refused('bzip2.zarr', 'bz2.*save it again')
zarr.array(plane.astype('c8'), store='complex.zarr')
refused('complex.zarr', 'cannot be read')
sparse = zarr.full((21, 30), 7, dtype='u1', store='sparse.zarr', chunks=(8, 8))
sparse[9:12, 9:20] = 1
expect('sparse.zarr', sparse[:], 'YX')
zarr.array(hyper[0, 0], store='volume.zarr', chunks=(2, 8, 8))
expect('volume.zarr', hyper[0, 0], 'TYX', warning='‘axes’ ZYX')
expect('volume.zarr', hyper[0, 0], 'ZYX', name='an array with axes given', options=dict(axes='ZYX'))
named = zarr.group('xarray.zarr')
named.array('x', np.arange(30))
named.array('height', plane.T, fill_value=plane[0, 0]).attrs.update(_ARRAY_DIMENSIONS=['x', 'y'], _CRS={}, scale_factor=2)
source = dict(bandFacts=[dict(scale=2)])
expect('xarray.zarr', plane, 'YX', mask=plane != plane[0, 0], source=source, warning='georeferencing .* is not read')
zarr.array(plane, store='nested.zarr', chunks=(8, 8), dimension_separator='/')
with open('nested.zarr/.zarray') as stream:
    metadata = {key: value for key, value in json.load(stream).items() if key != 'dimension_separator'}
with open('nested.zarr/.zarray', 'w') as stream:
    json.dump(metadata, stream)
refused('nested.zarr', 'dimension_separator')
zarr.group('empty.zarr')
refused('empty.zarr', 'no image of its own')
zarr.group('outside.zarr').attrs['multiscales'] = [dict(datasets=[dict(path='../filtered.zarr')])]
refused('outside.zarr', 'not within it')

OME = dict(format='ome-zarr', spacing=SPACING, bandFacts=[dict(name=name) for name in 'abc'])
image(zarr.group('image.ome.zarr'), hyper)
expect('image.ome.zarr', hyper, 'TCZYX', source=OME)
expect('image.ome.zarr', hyper[:, [2, 0]], 'TCZYX', name='two of its bands', options=dict(bands=[3, 1]))
planes = hyper.transpose(0, 2, 1, 3, 4).reshape(15, 3, 13, 17)
expect('image.ome.zarr', planes, 'TCYX', name='its slices as frames', options=dict(stack='planes'))
plate = zarr.group('plate.zarr')
plate.attrs['plate'] = dict(wells=[dict(path='A/1'), dict(path='B/2')])
converted = zarr.group('converted.zarr')
converted.attrs['bioformats2raw.layout'] = 3
for index, well in enumerate(['A/1', 'B/2']):
    plate.create_group(well).attrs['well'] = dict(images=[dict(path='0')])
    image(plate.create_group(f'{well}/0'), hyper[index : index + 1, :, :2])
    image(converted.create_group(str(index)), hyper[index : index + 1, :, :2])
for file in ['plate.zarr', 'converted.zarr']:
    expect(file, hyper[0, :, :2], 'CZYX', warning='first of its 2 images')
    expect(file, hyper[1, :, :2], 'CZYX', name=f'the second image of {file}', options=dict(series=2))


def save(path, content):
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, 'wb') as stream:
        stream.write(content if isinstance(content, bytes) else json.dumps(content).encode())


def with_crc32c(content):
    crc = 0xFFFFFFFF
    for byte in content:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return content + struct.pack('<I', crc ^ 0xFFFFFFFF)


assert with_crc32c(b'123456789')[-4:] == struct.pack('<I', 0xE3069283)
LITTLE = dict(name='bytes', configuration=dict(endian='little'))


def blocks(data, shape):
    """Each block's place, and its samples, padded to the full shape."""
    padded = np.pad(data, [(0, -length % side) for length, side in zip(data.shape, shape)])
    for place in np.ndindex(*np.floor_divide(padded.shape, shape)):
        yield place, padded[tuple(slice(at * side, (at + 1) * side) for at, side in zip(place, shape))]


def version3(folder, data, chunks, codecs, encode, **more):
    grid = dict(name='regular', configuration=dict(chunk_shape=chunks))
    described = dict(shape=data.shape, data_type=data.dtype.name, chunk_grid=grid, fill_value=0, codecs=codecs, **more)
    save(f'{folder}/zarr.json', dict(zarr_format=3, node_type='array', chunk_key_encoding=dict(name='default'), **described))
    for place, block in blocks(data, chunks):
        save('/'.join([folder, 'c', *map(str, place)]), encode(block))


def shard(block):
    body, index = b'', b''
    for _, chunk in blocks(block, INNER):
        stored = bytes(numcodecs.Zstd().encode(chunk.tobytes())) if chunk.any() else b''
        index += struct.pack('<QQ', len(body), len(stored)) if stored else b'\xff' * 16
        body += stored
    return body + with_crc32c(index)


INNER = [1, 1, 2, 8, 8]
inner = dict(chunk_shape=INNER, codecs=[LITTLE, dict(name='zstd', configuration=dict(level=1))])
sharding = dict(name='sharding_indexed', configuration=dict(index_codecs=[LITTLE, dict(name='crc32c')], **inner))
hyper[0, 0, :2, :8, :8] = 0
save('sharded.ome.zarr/zarr.json', dict(zarr_format=3, node_type='group', attributes=dict(ome=dict(version='0.5', **multiscales()))))
version3('sharded.ome.zarr/full', hyper, [2, 3, 4, 16, 16], [sharding], shard)
expect('sharded.ome.zarr', hyper, 'TCZYX', source=OME)
codecs = [dict(name='transpose', configuration=dict(order=[2, 0, 1])), LITTLE, dict(name='gzip'), dict(name='crc32c')]
encode = lambda block: with_crc32c(gzip.compress(block.transpose(2, 0, 1).tobytes()))
version3('transposed.zarr', hyper[1, 0], [2, 8, 16], codecs, encode, dimension_names=['z', 'y', 'x'])
expect('transposed.zarr', hyper[1, 0], 'ZYX')
version3('bad-checksum.zarr', plane, [32, 32], [LITTLE, dict(name='crc32c')], lambda block: block.tobytes() + bytes(4))
refused('bad-checksum.zarr', 'checksum is wrong')
version3('wrapped.zarr', hyper, [2, 3, 4, 16, 16], [sharding, dict(name='gzip')], lambda block: gzip.compress(shard(block)))
refused('wrapped.zarr', 'its codecs')
finish()
