import type { SampleType } from '../../core/raster/samples.js';

/** How one sample is stored. */
export interface Encoding {
  kind: 'u' | 'i' | 'f';
  bits: number;
  littleEndian: boolean;
}

/** The narrowest type that holds the samples. Integers of over 32 bits are f64, and checked as they are read. */
export function typeOf({ kind, bits }: Encoding): SampleType {
  if (bits > 32) return 'f64';
  if (kind === 'f') return 'f32';
  return `${kind}${bits <= 8 ? 8 : bits <= 16 ? 16 : 32}`;
}

export function isLongInteger({ kind, bits }: Encoding): boolean {
  return kind !== 'f' && bits > 32;
}

export function nativeEncoding(type: SampleType): Encoding {
  return { kind: type[0] as Encoding['kind'], bits: Number(type.slice(1)), littleEndian: true };
}

export function describeEncoding({ kind, bits, littleEndian }: Encoding): string {
  const name = { u: 'unsigned', i: 'signed', f: 'float' }[kind];
  return `${bits}-bit ${name}${littleEndian || bits <= 8 ? '' : ', big-endian'}`;
}
