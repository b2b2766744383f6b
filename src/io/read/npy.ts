import { assemble } from './assemble.js';
import { arrayAxes, namesOf, sizesAlong } from './axes.js';
import { describeEncoding, type Encoding, isLongInteger, typeOf } from './encoding.js';
import { SLAB_MEMORY } from './kernel.js';
import { checkSize } from './limits.js';
import { damaged, refuse } from './refusals.js';
import type { Contents, ReadOptions, Source } from './source.js';
import { type LocalFile, withLocalFile } from './store/local.js';
import { requireBytes } from './store/store.js';

const LONGEST_HEADER = 2 ** 16;

interface Header {
  encoding: Encoding;
  fortran: boolean;
  shape: number[];
  offset: number;
}

function readHeader(file: LocalFile): Header {
  const lead = file.peek(0, 12);
  if (lead.toString('latin1', 0, 6) !== '\x93NUMPY' || lead[6] < 1 || lead[6] > 3)
    damaged(file.path, 'it does not start as a .npy file does');
  const [start, length] = lead[6] === 1 ? [10, lead.readUInt16LE(8)] : [12, lead.readUInt32LE(8)];
  const text = file.peek(start, Math.min(length, LONGEST_HEADER)).toString('latin1');
  const type = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)|\[)/.exec(text);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text);
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(text);
  if (!type || !order || !shape) damaged(file.path, 'its .npy header cannot be understood');
  const code = /^([<>|=]?)(b1|[ui][1248]|f[248])$/.exec(type[1] ?? '');
  if (!code)
    refuse(
      file.path,
      `its dtype, ${type[1] ?? 'a structure'}, is not a real number of up to 64 bits; convert it with astype`,
    );
  const kind = code[2][0].replace('b', 'u') as Encoding['kind'];
  return {
    encoding: { kind, bits: 8 * Number(code[2][1]), littleEndian: code[1] !== '>' },
    fortran: order[1] === 'True',
    shape: (shape[1].match(/\d+/g) ?? []).map(Number),
    offset: start + length,
  };
}

function contentsOf(file: LocalFile, { encoding, fortran, shape, offset }: Header, axes: string): Contents {
  const stepOf = (axis: string): number => {
    const index = axes.indexOf(axis);
    return index < 0 ? 0 : (fortran ? shape.slice(0, index) : shape.slice(index + 1)).reduce((a, b) => a * b, 1);
  };
  const [frame, channel, z, y, x] = [...'TCZYX'].map(stepOf);
  const size = sizesAlong(axes, shape);
  const { frames, channelCount, depth, height, width } = size;
  checkSize(file.path, size);
  requireBytes(file, offset, (frames * channelCount * depth * height * width * encoding.bits) / 8);
  return {
    ...size,
    path: file.path,
    format: 'npy',
    layout: `${describeEncoding(encoding)}, ${fortran ? 'Fortran' : 'C'} order, (${namesOf(axes)})`,
    type: typeOf(encoding),
    longIntegers: isLongInteger(encoding),
    // In Fortran order one frame is spread over the whole file.
    grain: fortran && frames > 1 ? { width, height, depth } : { width: 1, height: 1, depth: 1 },
    decodeBytes: SLAB_MEMORY,
    warnings: [],
    storage: { kind: 'raw', file: file.path, encoding, offset, steps: { frame, channel, z, y, x }, depth },
  };
}

export function inspectNpy(file: LocalFile, options: ReadOptions): Contents {
  const header = readHeader(file);
  const { axes, axesFrom, warnings } = arrayAxes(file.path, header.shape, options);
  return { ...contentsOf(file, header, axes), axesFrom, warnings };
}

/** For an array whose axes the caller knows: (frames, bands, z, y, x), where those of length 1 may be left out. */
export function openNpy(path: string, axes: { frames: number; bands: number; depth: number }): Source {
  return withLocalFile(path, (file) => {
    const header = readHeader(file);
    const known = [axes.frames, axes.bands, axes.depth];
    const long = (lengths: number[]): string => lengths.filter((length) => length !== 1).join();
    if (header.shape.length < 2 || long(header.shape.slice(0, -2)) !== long(known))
      damaged(path, `its shape is (${header.shape.join(', ')}), which does not start with (${known.join(', ')})`);
    return assemble(contentsOf(file, { ...header, shape: [...known, ...header.shape.slice(-2)] }, 'TCZYX'), {});
  });
}
