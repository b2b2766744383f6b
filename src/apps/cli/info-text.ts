import { basename } from 'node:path';
import { codeOf, isGeographic, KEY, readGeoKeys } from '../../core/geo/geokeys.js';
import type { Georeference, Spacing } from '../../core/raster/placement.js';
import { formatBytes } from '../../runtime/memory.js';
import type { ImageInfo } from './info.js';

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
const product = (values: (number | undefined)[]): string =>
  values.flatMap((value) => (value === undefined ? [] : [Number(value.toPrecision(6))])).join(' × ');

const MOST_LISTED = 16;

function listed(items: string[]): string {
  const more = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function describeBands({ bandFacts = [] }: ImageInfo): string | undefined {
  if (bandFacts.every(({ name, scale }) => name === undefined && scale === undefined)) return undefined;
  return listed(
    bandFacts.map(({ name = 'unnamed', scale, offset = 0 }) =>
      scale === undefined
        ? name
        : `${name} (× ${product([scale])} ${offset < 0 ? '−' : '+'} ${product([Math.abs(offset)])})`,
    ),
  );
}

function describeGround(georeference: Georeference): string {
  const { pixelScale, tiepoints = [], transformation, rpcCoefficients, keyDirectory } = georeference;
  const keys = readGeoKeys(georeference);
  const code = codeOf(keys, isGeographic(keys) ? KEY.geographicType : KEY.projectedType);
  const parts = [
    code ? `EPSG:${code}` : keyDirectory ? 'a CRS of its own' : 'no CRS',
    pixelScale && `pixels of ${product(pixelScale.slice(0, 2))}`,
    transformation && 'an affine transform',
    !pixelScale && tiepoints.length > 0 && counted(Math.floor(tiepoints.length / 6), 'control point'),
    rpcCoefficients && 'RPCs',
  ];
  return parts.filter(Boolean).join(', ');
}

function describeSpacing({ x, y, z, unit, frameSeconds }: Spacing, { depth, frames }: ImageInfo): string {
  const time = frameSeconds && frames > 1 ? `, a frame every ${product([frameSeconds])} s` : '';
  return `${product([x, y, depth > 1 ? z : undefined])} ${unit}${time}`;
}

function describeMemory({ threads, inMemory, least, leastOnOneThread }: ImageInfo['memory']): string {
  const streamed = least < inMemory ? ` in memory, ${formatBytes(least)} streamed,` : '';
  const alone = threads > 1 ? `; at least ${formatBytes(leastOnOneThread)} on one` : '';
  return `${formatBytes(inMemory)}${streamed} on ${counted(threads, 'thread')}${alone}`;
}

export function formatInfo(info: ImageInfo): string {
  const { width, height, depth, frames, bands, type, georeference, spacing } = info;
  const grid = depth > 1 ? `a volume of ${width} × ${height} × ${depth}` : `a plane of ${width} × ${height}`;
  const masks = {
    nodata: `nodata ${[info.nodata]
      .flat()
      .map((value) => value ?? 'none')
      .join(', ')}${info.nodataIn ? ' in any band' : ''}`,
    alpha: 'alpha 0',
    internal: 'its internal mask',
    file: 'a mask file',
    'non-finite': 'NaN and ±Inf',
    slices: 'the masks of some slices',
  };
  const rows = [
    ['stored as', `${info.format}: ${info.layout}`],
    ['read as', `${frames > 1 ? `${frames} frames, each ` : ''}${grid}, ${counted(bands, 'band')} of ${type}`],
    ['axes from', info.axesFrom],
    ['series', info.series && `${info.series.number} of ${info.series.count}`],
    ['bands', describeBands(info)],
    ['sidecars', listed(info.sidecars.map((path) => basename(path)))],
    ['masked by', info.masks.map((mask) => masks[mask]).join(', ') || 'nothing'],
    ['ground', georeference && describeGround(georeference)],
    ['spacing', spacing && describeSpacing(spacing, info)],
    ['memory', describeMemory(info.memory)],
    ...info.warnings.map((warning) => ['warning', warning]),
  ];
  const lines = [info.source, ...rows.flatMap(([name, text]) => (text ? [`  ${name?.padEnd(9)}  ${text}`] : []))];
  // Names and units come from files, and must not steer the terminal.
  return lines.map((line) => `${line.replace(/\p{Cc}/gu, '?')}\n`).join('');
}
