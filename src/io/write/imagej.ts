// ImageJ's own notes in a TIFF: the axes of a hyperstack, its calibration, and a label for each plane.
import type { RasterLayout } from './layout.js';
import { pack } from './pack.js';
import { lengthUnit } from './units.js';

const [MAGIC, LABELS] = [0x494a494a, 0x6c61626c];
const IMAGEJ_UNITS: Record<string, string> = { µm: 'micron', in: 'inch' };

/** The text is a Java properties file, in ASCII. */
function escaped(text: string): string {
  return text.replace(/[^ -~]|\\/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** For pages in (frame, z, channel) order. */
export function imageJDescription({ depth, frames, spacing, content }: RasterLayout, channels: number): string {
  const images = channels * depth * frames;
  const several = (count: number): number | undefined => (count > 1 ? count : undefined);
  const symbol = spacing && (lengthUnit(spacing.unit)?.symbol ?? spacing.unit);
  const fields = {
    ImageJ: '1.53t',
    images: several(images),
    channels: several(channels),
    slices: several(depth),
    frames: several(frames),
    hyperstack: images > 1 || undefined,
    mode: several(channels) && (content === 'picture' ? 'composite' : 'grayscale'),
    unit: symbol && escaped(IMAGEJ_UNITS[symbol] ?? symbol),
    spacing: spacing?.z,
    finterval: spacing?.frameSeconds,
  };
  const lines = Object.entries(fields).filter(([, value]) => value !== undefined);
  return lines.map(([key, value]) => `${key}=${value}\n`).join('');
}

/** A header and then each plane's band name; nothing if the bands have no names. */
export function imageJLabels({ bandNames, depth, frames }: RasterLayout): Uint8Array[] {
  if (!bandNames) return [];
  const names = bandNames.map((name) => Buffer.from(name, 'utf16le'));
  const labels = Array.from({ length: depth * frames }, () => names).flat();
  return [pack([4, MAGIC], [4, LABELS], [4, labels.length]), ...labels];
}
