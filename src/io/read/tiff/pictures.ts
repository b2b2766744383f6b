// Chunks that are pictures in their own right, which sharp decodes: JPEG, WebP, and fax data wrapped as a TIFF.

import { TAG, type Tag } from '../../tiff-tags.js';
import { keepSpace, withSharp } from '../sharp.js';
import { copyOf } from '../store/store.js';
import { type Stored, storedBytes, undecodable } from './decompress.js';
import { type Page, YCBCR } from './page.js';

/** A JPEG that stands alone: the page's shared tables, and an Adobe marker to say whether the colours are YCbCr. */
function wholeJpeg({ directory }: Page, { span, start, length }: Stored): Buffer {
  const transform = directory.integer('photometric', 1) === YCBCR ? 1 : 0;
  const adobe = Buffer.from(`\xff\xd8\xff\xee\0\x0eAdobe\0\x64\0\0\0\0${String.fromCharCode(transform)}`, 'latin1');
  const body = copyOf(span, start, length).subarray(2);
  return Buffer.concat([adobe, directory.bytes('jpegTables').subarray(2, -2), body]);
}

/** A little-endian TIFF of one strip, with every tag a single long. */
function wholeFax(page: Page, extent: Stored, rows: number): Buffer {
  const copied = (tag: Tag): [Tag, number] => [tag, page.directory.integer(tag, 0)];
  const group4 = page.directory.integer('compression', 0) === 4;
  const header = Buffer.alloc(128);
  const tags: [Tag, number][] = [
    ['width', page.chunkWidth],
    ['height', rows],
    copied('compression'),
    ['photometric', 1],
    ['stripOffsets', header.length],
    ['rowsPerStrip', rows],
    ['stripByteCounts', extent.length],
  ];
  if (page.directory.integer('compression', 0) === 3 || group4) tags.push(copied(group4 ? 't6Options' : 't4Options'));
  header.write('II*\0\x08\0\0\0', 'latin1');
  header.writeUInt16LE(tags.length, 8);
  for (const [index, [tag, value]] of tags.entries()) {
    header.writeUInt32LE(TAG[tag] + (4 << 16), 10 + 12 * index);
    header.writeUInt32LE(1, 14 + 12 * index);
    header.writeUInt32LE(value % 2 ** 32, 18 + 12 * index);
  }
  return Buffer.concat([header, storedBytes(page, extent)]);
}

/** The chunk's rows at a byte a sample. */
export async function decodePicture(page: Page, extent: Stored, rows: number): Promise<Uint8Array> {
  const { codec, chunkWidth, chunkSamples } = page;
  const { file } = page.directory.tiff;
  const input =
    codec === 'JPEG'
      ? await file.parse(() => wholeJpeg(page, extent))
      : codec === 'CCITT'
        ? wholeFax(page, extent, rows)
        : copyOf(extent.span, extent.start, extent.length);
  if (codec === 'WebP' && input.toString('latin1', 8, 12) !== 'WEBP') undecodable(page, extent, 'it is not WebP');
  const space = chunkSamples === 1 ? 'b-w' : codec === 'JPEG' && chunkSamples === 4 ? 'cmyk' : 'srgb';
  // The limit keeps a chunk that lies about its size from taking more memory than the page allows.
  const { data, info } = await withSharp(
    file.path,
    input,
    { limitInputPixels: 2 * chunkWidth * (page.chunkHeight + 16) },
    (image) => {
      // WebP leaves out an alpha that is opaque throughout.
      if (codec === 'WebP' && chunkSamples === 4) image.ensureAlpha();
      return keepSpace(image, space).raw().toBuffer({ resolveWithObject: true });
    },
  );
  if (info.width !== chunkWidth || info.height < rows || info.channels !== chunkSamples)
    undecodable(page, extent, `it is ${info.width} × ${info.height} × ${info.channels}, unlike its strip or tile`);
  // sharp gives a set bit as 255, and inverts four-channel JPEG, as Photoshop's files need.
  if (codec === 'CCITT') for (let i = 0; i < data.length; i++) data[i] &= 1;
  if (space === 'cmyk') for (let i = 0; i < data.length; i++) data[i] ^= 255;
  return data;
}
