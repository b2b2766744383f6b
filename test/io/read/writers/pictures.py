"""PNG, JPEG, WebP, GIF and folders of slices, written by Pillow and GDAL."""
import os
import struct
import zlib

import numpy as np
from cases import expect, finish, refused, samples, smooth
from osgeo import gdal, gdal_array
from PIL import Image, ImageCms, ImageOps, PngImagePlugin

gdal.UseExceptions()
valid = samples('u1', 45, 70) > 60
grey = samples('u1', 45, 70)
rgb = samples('u1', 45, 70, 3)
photo = Image.fromarray(smooth(3, 45, 70).transpose(1, 2, 0))


def png(file, data, *options, nodata=None):
    dataset = gdal_array.OpenArray(data)
    for band in range(len(data) if nodata is not None else 0):
        dataset.GetRasterBand(band + 1).SetNoDataValue(nodata)
    gdal.GetDriverByName('PNG').CreateCopy(file, dataset, options=list(options))


for dtype in ['u1', 'u2']:
    for bands in [1, 2, 3, 4]:
        data, file = samples(dtype, bands, 45, 70), f'{dtype}x{bands}.png'
        if bands % 2 == 0:
            data[-1, ~valid] = 0
            data[-1, 0, :9] = 1
        png(file, data, 'PNG_GAMMA=0.3')
        expect(file, data) if bands % 2 else expect(file, data[:-1], mask=data[-1] != 0)
    for bands in [1, 3]:
        data, file = samples(dtype, bands, 45, 70), f'{dtype}x{bands}-transparent-colour.png'
        data[:, ~valid] = 9
        png(file, data, nodata=9)
        expect(file, data, mask=(data != 9).any(0))
for bits in [1, 2, 4]:
    data = samples('u1', 1, 45, 70, bits=bits)
    png(f'{bits}-bits.png', data, f'NBITS={bits}')
    expect(f'{bits}-bits.png', data * (255 // (2**bits - 1)))

colours = samples('u1', 256, 3)
indexed = Image.fromarray(grey, 'P')
indexed.putpalette(colours.tobytes())
for format in ['png', 'gif']:
    indexed.save(f'palette.{format}')
    expect(f'palette.{format}', colours[grey], 'YXC')
indexed.save('palette-transparent.png', transparency=int(grey[0, 0]))
expect('palette-transparent.png', colours[grey], 'YXC', mask=grey != grey[0, 0])
indexed.save('palette-transparent.gif', transparency=int(grey[0, 0]))
expect('palette-transparent.gif', colours[grey] * (grey != grey[0, 0])[..., None], 'YXC', mask=grey != grey[0, 0])

profile = ImageCms.ImageCmsProfile(ImageCms.createProfile('sRGB')).tobytes()
swapped = profile.replace(b'rXYZ', b'....').replace(b'bXYZ', b'rXYZ').replace(b'....', b'bXYZ')
Image.fromarray(rgb).save('profile.png', icc_profile=swapped)
expect('profile.png', rgb, 'YXC')
notes = PngImagePlugin.PngInfo()
for index in range(1200):
    notes.add_text(f'note {index}', 'text')
Image.fromarray(rgb).save('many-notes.png', pnginfo=notes)
expect('many-notes.png', rgb, 'YXC')
for file in ['a PNG, named.JPG', '顕微鏡 [page=2]', 'Снимок.TIF']:
    Image.fromarray(rgb).save(file, 'png')
    expect(file, rgb, 'YXC', source=dict(format='png'))

for name, image, options in [
    ('colour', photo, {}),
    ('full-chroma', photo, dict(subsampling=0, icc_profile=swapped)),
    ('progressive', photo, dict(progressive=True)),
    ('grey', photo.convert('L'), {}),
    ('cmyk', Image.fromarray(smooth(4, 45, 70).transpose(1, 2, 0), 'CMYK'), {}),
]:
    image.save(f'{name}.jpg', **options)
    expect(f'{name}.jpg', np.atleast_3d(Image.open(f'{name}.jpg')), 'YXC', tolerance=1)
with open('colour.jpg', 'rb') as plain, open('padded.jpg', 'wb') as padded:
    padded.write(plain.read().replace(b'\xff\xda', b'\0\0\xff\xda', 1) + b'trailer')
expect('padded.jpg', Image.open('colour.jpg'), 'YXC', tolerance=1)
for orientation in range(1, 9):
    exif = Image.Exif()
    exif[274] = orientation
    for file in [f'orientation-{orientation}.{format}' for format in ['jpg', ['png', 'webp'][orientation % 2]]]:
        photo.save(file, exif=exif, lossless=True)
        expect(file, ImageOps.exif_transpose(Image.open(file)), 'YXC', tolerance=int(file.endswith('jpg')))

photo.save('lossy.webp')
expect('lossy.webp', Image.open('lossy.webp'), 'YXC', tolerance=1)
Image.fromarray(np.dstack([rgb * valid[..., None], 200 * valid.astype('u1')])).save(
    'alpha.webp', lossless=True, exact=True
)
expect('alpha.webp', rgb * valid[..., None], 'YXC', mask=valid)
frames = colours[samples('u1', 3, 45, 70, bits=6)]
for format in ['gif', 'webp', 'png']:
    first, *rest = [Image.fromarray(frame) for frame in frames]
    first.save(f'animated.{format}', save_all=True, append_images=rest, lossless=True)
expect('animated.gif', frames, 'TYXC')
expect('animated.webp', frames, 'TYXC')
expect('animated.gif', frames, 'ZYXC', name='animation as a volume', options=dict(stack='volume'))
expect('animated.png', frames[0], 'YXC', warning='only the first frame')

with open('u1x1.png', 'rb') as small, open('bomb.png', 'wb') as bomb:
    content = small.read()
    header = b'IHDR' + struct.pack('>II', 10**5, 10**5) + content[24:29]
    bomb.write(content[:12] + header + struct.pack('>I', zlib.crc32(header)) + content[33:])
refused('bomb.png', 'cannot hold 100000 × 100000')
photo.save('bitmap.png', 'bmp')
refused('bitmap.png', 'it is BMP.*gdal_translate')
open('empty.tif', 'w').close()
refused('empty.tif', 'the file is empty')
refused('absent.tif', 'no such file')


def folder(name, images):
    os.mkdir(name)
    for file, image in images.items():
        Image.fromarray(image).save(f'{name}/{file}')


volume = samples('u1', 12, 45, 70)
folder('slices', {f'Z {z + 1}.{["png", "TIF"][z % 2]}': image for z, image in enumerate(volume)})
for ignored in ['._Z 1.png', 'Thumbs.db', 'Z 2.TIF.ovr', 'notes.txt']:
    open(f'slices/{ignored}', 'w').close()
expect('slices', volume, 'ZYX', options=dict(stack='volume'))
expect('slices', volume, 'ZYX', mask=volume != 3, name='slices with nodata', options=dict(nodata=3))
folder('gap', {'1.png': rgb, '2.png': np.dstack([rgb, valid.astype('u1')]), '4.png': rgb})
expect(
    'gap',
    [rgb[..., 2]] * 3,
    'ZYX',
    mask=[valid | True, valid, valid | True],
    options=dict(bands=[3]),
    warning='between 2.png and 4.png',
)
folder('uneven', {'1.png': grey, '2.png': grey[1:]})
refused('uneven', '2.png: it is 70 × 44')
folder('nothing', {})
refused('nothing', 'no image files')
finish()
