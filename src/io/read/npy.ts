import { assemble } from './assemble.js';
import { describeEncoding, type Encoding, isLongInteger, typeOf } from './encoding.js';
import { damaged, InputFile, refuse } from './file.js';
import { SLAB_MEMORY } from './kernel.js';
import { checkSize } from './limits.js';
import type { Contents, ReadOptions, Source } from './source.js';

const LONGEST_HEADER = 2 ** 16;
/** An axis that is no longer than this is taken for the bands. */
const FEW = 4;
const AXIS_NAMES: Record<string, string> = { T: 'frames', C: 'bands', Z: 'depth', Y: 'height', X: 'width' };

interface Header {
  encoding: Encoding;
  fortran: boolean;
  shape: number[];
  offset: number;
}

function namesOf(axes: string): string {
  return [...axes].map((axis) => AXIS_NAMES[axis]).join(', ');
}

function readHeader(file: InputFile): Header {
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

/** The file does not say what its axes mean, so their lengths decide. */
function guessAxes(path: string, shape: number[], { stack = 'auto' }: ReadOptions): string {
  const [first, second, last] = [shape[0] <= FEW, shape[1] <= FEW, shape[shape.length - 1] <= FEW];
  if (shape.length === 1) return 'X';
  if (shape.length === 2) return 'YX';
  if (shape.length === 3) return stack !== 'auto' ? 'TYX' : last ? 'YXC' : first ? 'CYX' : 'TYX';
  if (shape.length === 4) return last ? 'TYXC' : first ? 'CZYX' : second ? 'TCYX' : 'TZYX';
  if (shape.length === 5) return last ? 'TZYXC' : 'TCZYX';
  return refuse(path, `it has ${shape.length} axes, and an image has 1 to 5; reshape it`);
}

function contentsOf(file: InputFile, { encoding, fortran, shape, offset }: Header, axes: string): Contents {
  const lengthOf = (axis: string): number => shape[axes.indexOf(axis)] ?? 1;
  const stepOf = (axis: string): number => {
    const index = axes.indexOf(axis);
    return index < 0 ? 0 : (fortran ? shape.slice(0, index) : shape.slice(index + 1)).reduce((a, b) => a * b, 1);
  };
  const [frames, channelCount, depth, height, width] = [...'TCZYX'].map(lengthOf);
  const [frame, channel, z, y, x] = [...'TCZYX'].map(stepOf);
  const size = { frames, channelCount, depth, height, width };
  checkSize(file.path, size);
  file.require(offset, (frames * channelCount * depth * height * width * encoding.bits) / 8);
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

export function inspectNpy(file: InputFile, options: ReadOptions): Contents {
  const header = readHeader(file);
  const axes = guessAxes(file.path, header.shape, options);
  const contents = contentsOf(file, header, axes);
  if ([3, 4].includes(axes.length) && axes !== 'YXC' && (options.stack ?? 'auto') === 'auto') {
    // A multispectral scene is often saved with its bands last.
    const [height, width, bands] = header.shape;
    const asBands = axes === 'TYX' && bands < Math.min(height, width);
    const advice = asBands
      ? `if its last axis is bands, save a.transpose(2, 0, 1)[None, :, None]; if it is a volume, pass ‘stack’ volume`
      : axes.length === 3
        ? 'pass ‘stack’ volume if it is a volume'
        : 'give it five axes to be explicit';
    contents.warnings.push(`shape (${header.shape.join(', ')}) is read as (${namesOf(axes)}); ${advice}`);
  }
  return contents;
}

/** For an array whose axes the caller knows: (frames, bands, z, y, x), where those of length 1 may be left out. */
export function openNpy(path: string, axes: { frames: number; bands: number; depth: number }): Source {
  const file = new InputFile(path);
  try {
    const header = readHeader(file);
    const known = [axes.frames, axes.bands, axes.depth];
    const long = (lengths: number[]): string => lengths.filter((length) => length !== 1).join();
    if (header.shape.length < 2 || long(header.shape.slice(0, -2)) !== long(known))
      damaged(path, `its shape is (${header.shape.join(', ')}), which does not start with (${known.join(', ')})`);
    return assemble(contentsOf(file, { ...header, shape: [...known, ...header.shape.slice(-2)] }, 'TCZYX'), {});
  } finally {
    file.close();
  }
}
