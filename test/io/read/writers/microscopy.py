"""Axes that the caller gives or file names suggest, series, slides and units, written by tifffile."""
import itertools
import os

import numpy as np
from cases import expect, finish, refused, samples
from tifffile import TiffWriter, imwrite

GREY = dict(photometric='minisblack')
hyper = samples('u2', 2, 3, 2, 13, 17)
stack = hyper[0]

# Pages and arrays
imwrite('pages.tif', stack.reshape(6, 13, 17), metadata=None, **GREY)
imwrite('shaped.tif', stack, **GREY)
imwrite('imagej.tif', stack, imagej=True, metadata=dict(axes='TCYX'))
np.save('array.npy', stack)
np.save('cube.npy', stack.reshape(6, 13, 17).transpose(1, 2, 0))
flat = stack.reshape(6, 13, 17)
for file, options, data, axes in [
    ('pages.tif', dict(stack='bands'), flat, 'CYX'),
    ('pages.tif', dict(axes='ZYX'), flat, 'ZYX'),
    ('pages.tif', dict(axes='ZC2YX'), stack, 'ZCYX'),
    ('shaped.tif', dict(axes='CZYX'), stack, 'CZYX'),
    ('imagej.tif', dict(axes='ZCYX'), stack, 'ZCYX'),
    ('array.npy', dict(axes='ZTXY'), stack, 'ZTXY'),
    ('cube.npy', dict(stack='bands'), flat, 'CYX'),
]:
    expect(file, data, axes, name=f'{file} with {options}', options=options)
for file, axes, error in [
    ('pages.tif', 'ZCYX', 'how its 6 pages divide.*ZC3YX'),
    ('pages.tif', 'ZC4YX', 'how its 6 pages divide'),
    ('pages.tif', 'YXZ', 'must end in YX'),
    ('array.npy', 'ZYX', r'does not fit its shape \(3, 2, 13, 17\)'),
]:
    refused(file, error, name=f'{file} as {axes}', options=dict(axes=axes))


# File names
def folder(name, pattern, skip=None, stains=('DAPI', 'Cy5')):
    os.mkdir(name)
    for t, z, c in itertools.product(range(2 if '{t}' in pattern else 1), range(3), range(2)):
        if (z, c) != skip:
            imwrite(f'{name}/{pattern.format(t=t, z=z + 9, c=c, stain=stains[c], n=2 * z + c)}.tif', hyper[t, z, c])


VOLUME = dict(stack='volume')
for name, pattern in [('zc', 's_z{z}_ch0{c}'), ('cz', 'C{c}-Z{z}'), ('running', '{n}_w{c}_{stain}_z{z}')]:
    folder(name, pattern)
    expect(name, stack, 'ZCYX', options=VOLUME)
expect('zc', stack[:, 1], 'ZYX', name='one channel of a folder', options=dict(bands=[2], **VOLUME))
folder('tzc', 'img_channel{c}_time{t}_z{z}')
expect('tzc', hyper, 'TZCYX', options=VOLUME)
folder('unnamed', 'a_{z}_{c}')
expect('unnamed', flat, 'ZYX', options=VOLUME, warning='may count channels.*‘axes’')
expect('unnamed', stack, 'ZCYX', name='numbers with axes', options=dict(axes='ZCYX'))
folder('stains', 'z{z}_{stain}')
expect('stains', stack[:, ::-1], 'ZCYX', options=dict(axes='ZCYX'))
expect('stains', stack[:, ::-1].reshape(6, 13, 17), 'ZYX', name='stains unasked', options=VOLUME, warning='‘axes’')
folder('counted', 'image{n}')
expect('counted', stack, 'ZCYX', options=dict(axes='ZC2YX'))
folder('gap', 'z{z}_ch{c}')
for c in range(2):
    os.rename(f'gap/z11_ch{c}.tif', f'gap/z13_ch{c}.tif')
expect('gap', stack, 'ZCYX', options=VOLUME, warning='missing between z10_ch0.tif and z13_ch0.tif')
folder('ragged', 'z{z}_ch{c}', skip=(1, 1))
refused('ragged', 'no file is missing.*‘axes’', options=VOLUME)
refused('ragged', 'does not fit', name='ragged with axes', options=dict(axes='ZCYX'))

# Series
other = samples('u1', 9, 11, 3)
with TiffWriter('positions.ome.tif', ome=True) as writer:
    for position, names in zip(hyper, [['DAPI', 'GFP'], ['a & b', 'c']]):
        writer.write(position, metadata=dict(axes='ZCYX', Channel=dict(Name=names)), **GREY)
    writer.write(other, photometric='rgb')
expect('positions.ome.tif', stack, 'ZCYX', warning='first of its 3 images.*‘series’')
source = dict(series=dict(number=2, count=3), bandFacts=[dict(name='a & b'), dict(name='c')])
expect('positions.ome.tif', hyper[1], 'ZCYX', name='the second position', options=dict(series=2), source=source)
expect('positions.ome.tif', other, 'YXC', name='a position of another type', options=dict(series=3))
refused('positions.ome.tif', 'holds 3 images', name='a position too many', options=dict(series=4))
with TiffWriter('sizes.tif') as writer:
    for page in [flat[0], other, flat[1], other]:
        writer.write(page, metadata=None)
expect('sizes.tif', [other, other], 'TYXC', options=dict(series=2))

# Slides and units
with TiffWriter('slide.qptiff') as writer:
    for name, page in [('DAPI', flat[0]), ('CD8', flat[1]), ('Thumbnail', other)]:
        tag = 'PerkinElmer-QPI-ImageDescription'
        writer.write(page, description=f'<?xml version="1.0" encoding="utf-16"?>\r\n<{tag}><Name>{name}</Name></{tag}>', metadata=None)
expect('slide.qptiff', flat[:2], source=dict(bandFacts=[dict(name='DAPI'), dict(name='CD8')]))
with TiffWriter('slide.svs') as writer:
    for page in [other, other[::2, ::2]]:
        writer.write(page, description='Aperio Image Library v12\r\n11x9|AppMag = 20|MPP = 0.4990|Left = 2', metadata=None)
expect('slide.svs', other, 'YXC', source=dict(spacing=dict(x=0.499, y=0.499, unit='µm')))
for units, spacing, warning in [
    (['mm', 'in', 'thou'], dict(x=1, y=25.4, z=0.0254, unit='mm'), None),
    (['dm', 'km', 'yd'], dict(x=1, y=10000, z=9.144, unit='dm'), None),
    (['nm', 'nm', 'reference frame'], dict(x=1, y=1, unit='nm'), '"reference frame" cannot be put into "nm"'),
]:
    sizes = {f'PhysicalSize{axis}{key}': value for axis, unit in zip('XYZ', units) for key, value in [('', 1), ('Unit', unit)]}
    imwrite(f'{units[0]}.ome.tif', stack[:, 0], metadata=dict(axes='ZYX', **sizes), **GREY)
    expect(f'{units[0]}.ome.tif', stack[:, 0], 'ZYX', source=dict(spacing=spacing), warning=warning)
pixels = '<Pixels DimensionOrder="XYZCT" SizeZ="6" SizeC="1" SizeT="1"><TiffData/></Pixels>'
sloppy = f'<OME><Image Name="R&D"><Description>5 &micro;m \x01 & more</Description>{pixels}</Image></OME>'
imwrite('sloppy.ome.tif', flat, description=sloppy, metadata=None, **GREY)
expect('sloppy.ome.tif', flat, 'ZYX')

# Formats that are not read
for file, lead, error in [
    ('head.nii', bytes(344) + b'n+1\0', 'NIfTI.*SimpleITK'),
    ('head.nii.gz', b'\x1f\x8b', 'NIfTI'),
    ('head.nrrd', b'NRRD0004\n', 'NRRD'),
    ('cells.czi', b'ZISRAWFILE\0\0', 'CZI.*bfconvert'),
    ('cells.nd2', b'\xda\xce\xbe\n', 'ND2.*bfconvert'),
    ('cells.h5', b'\x89HDF\r\n\x1a\n', 'HDF5.*gdal_translate -sds'),
]:
    with open(file, 'wb') as stream:
        stream.write(lead)
    refused(file, error)
finish()
