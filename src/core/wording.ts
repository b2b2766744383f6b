import type { Shape } from './raster/box.js';
import type { SampleType } from './raster/samples.js';

/** By hand, because loading the locale data would cost a short run more than the rest of its contact sheet. */
export function formatCount(count: number): string {
  return String(count).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** What one region is called, by what was to be found. */
export function nounFor(find = 'regions'): string {
  return find === 'objects' ? 'object' : find === 'cells' ? 'cell' : 'region';
}

/** For reading only: a level that goes into a command or an address keeps every digit. */
export function formatLevel(level: number): string {
  if (level === Number.POSITIVE_INFINITY) return '∞';
  if (Number.isSafeInteger(level) && Math.abs(level) < 1e10) return String(level);
  const rounded = Number(level.toPrecision(4));
  return Math.abs(rounded) >= 1e7 || Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

export function formatPixels(pixels: number): string {
  return pixels < 1e5 ? `${formatCount(pixels)} px` : `${formatCount(Number((pixels / 1e6).toPrecision(3)))} Mpx`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 100) return `${seconds.toFixed(1)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function formatZoom(zoom: number): string {
  return zoom >= 10 ? `${Math.round(zoom)}×` : `${(100 * zoom).toFixed(zoom < 0.1 ? 1 : 0)}%`;
}

export function describeShape({ width, height, depth }: Shape): string {
  return `${width} × ${height}${depth > 1 ? ` × ${depth}` : ''}`;
}

export function describeImage(image: Shape & { frames: number; bands?: number; type?: SampleType }): string {
  const { frames, bands = 1, type } = image;
  const parts = [describeShape(image), frames > 1 && plural(frames, 'frame'), bands > 1 ? `${bands}×${type}` : type];
  return parts.filter(Boolean).join(' · ');
}
