import { basename } from 'node:path';
import { intersect, pixelCount, wholeBox } from '../../../core/raster/box.js';
import type { SampleType } from '../../../core/raster/samples.js';
import { assemble } from '../assemble.js';
import { bandFactsIn, nodataValuesIn, parseNumber, placeIn } from '../gdal-metadata.js';
import { checkSize } from '../limits.js';
import { commonType, Demands, holds } from '../mosaic/parts.js';
import { heldAs } from '../nodata.js';
import { placed } from '../place.js';
import { damaged, refuseComplex, refuseForGdal } from '../refusals.js';
import type { Contents, Source } from '../source.js';
import type { Piece } from '../storage.js';
import { childOf, textIn, type XmlElement } from '../xml.js';
import { bandsIn, fileOf, filesIn, readVrt, sourcesIn } from './document.js';

const TYPES = new Map<string, SampleType>(
  Object.entries({
    ...({ Byte: 'u8', UInt8: 'u8', Int8: 'i8', UInt16: 'u16', Int16: 'i16', UInt32: 'u32', Int32: 'i32' } as const),
    ...({ UInt64: 'f64', Int64: 'f64', Float16: 'f32', Float32: 'f32', Float64: 'f64' } as const),
  }),
);
/** The headers of this many files are kept. More would weigh on every task that carries the source. */
const KEPT_FILES = 32;
/** GDAL too takes a place that is this near to a whole pixel for that pixel. */
const NEAR = 1e-3;
const COMPUTING = ['LUT', 'Exponent', 'ColorTableComponent', 'Kernel', 'RemappedValue'];

/** What the pieces need to know of a file. */
type Outline = Pick<Source, 'width' | 'height' | 'type' | 'channelCount'> & { index: number };

function typeOfBand(path: string, band: XmlElement): SampleType {
  const { dataType = 'Byte', subClass = 'VRTSourcedRasterBand' } = band.attributes;
  if (subClass !== 'VRTSourcedRasterBand') refuseForGdal(path, 'one of its bands has a pixel function or is raw');
  if (childOf(band, 'MaskBand')) refuseForGdal(path, 'one of its bands has a mask of its own');
  if (dataType.startsWith('C')) refuseComplex(path);
  return TYPES.get(dataType) ?? damaged(path, 'one of its bands has no known type');
}

function rectangleOf(path: string, source: XmlElement, name: string, { width, height }: Outline): number[] {
  const stated = childOf(source, name)?.attributes;
  if (!stated) return [0, 0, width, height];
  const numbers = [stated.xOff, stated.yOff, stated.xSize, stated.ySize].map(Number);
  if (!numbers.every(Number.isFinite)) damaged(path, `a ${name} is not four numbers`);
  if (numbers.some((value) => Math.abs(value - Math.round(value)) > NEAR))
    refuseForGdal(path, 'its sources are not on one grid, so they would need resampling');
  return numbers.map(Math.round);
}

function pieceOf(path: string, source: XmlElement, file: Outline, to: number, type: SampleType): Piece | undefined {
  const [[fromX, fromY, width, height], [x, y, ...size]] = ['SrcRect', 'DstRect'].map((name) =>
    rectangleOf(path, source, name, file),
  );
  if (width !== size[0] || height !== size[1])
    refuseForGdal(path, 'its sources are not on one grid, so they would need resampling');
  const [offset = 0, ratio = 1] = ['ScaleOffset', 'ScaleRatio'].map((name) => parseNumber(textIn(source, name)));
  // This is how gdalbuildvrt makes an alpha band.
  const constant = ratio === 0 ? heldAs(type, offset) : undefined;
  const plain = (ratio === 1 && offset === 0) || constant !== undefined;
  const known = /^(Simple|Complex|Averaged)Source$/.test(source.name);
  if (!plain || !known || COMPUTING.some((name) => childOf(source, name)))
    refuseForGdal(path, 'it scales or computes its pixels, which is not done here');
  const band = textIn(source, 'SourceBand') ?? '1';
  const from = band.startsWith('mask') ? 'mask' : Number(band) - 1;
  if (from !== 'mask' && !(Number.isInteger(from) && from >= 0 && from < file.channelCount))
    damaged(path, `${basename(fileOf(path, source))} lacks a band that it names`);
  if (constant === undefined && !holds(type, from === 'mask' ? 'u8' : file.type))
    refuseForGdal(path, `it turns samples of ${file.type} into ${type}, which may change them`);
  const part = intersect({ x: fromX, y: fromY, z: 0, width, height, depth: 1 }, wholeBox({ ...file, depth: 1 }));
  if (pixelCount(part) === 0) return undefined;
  return {
    file: file.index,
    box: { x: x + part.x - fromX, y: y + part.y - fromY, width: part.width, height: part.height },
    from: { x: part.x, y: part.y },
    channels: [{ from, to, constant }],
    transparent: source.name === 'ComplexSource' ? parseNumber(textIn(source, 'NODATA')) : undefined,
    masked: /^(true|yes|on|1)$/i.test(textIn(source, 'UseMaskBand') ?? ''),
  };
}

/**
 * Joins the pieces that differ only in their channels, so that a file is decoded once for all of them. The order within
 * each band is kept: a piece joins only one that comes after the band's last.
 */
function joinPieces(byBand: Piece[][]): Piece[] {
  const joined: Piece[] = [];
  const places = new Map<string, number>();
  for (const pieces of byBand) {
    let last = -1;
    for (const piece of pieces) {
      const key = `${JSON.stringify({ ...piece, channels: undefined })} ${piece.transparent}`;
      const place = places.get(key) ?? -1;
      if (place > last) joined[place].channels.push(...piece.channels);
      else places.set(key, joined.push(piece) - 1);
      last = places.get(key) as number;
    }
  }
  return joined;
}

/** `above` has the VRTs that lead to this one. */
export async function inspectVrt(
  path: string,
  above: string[],
  inspectFile: (path: string) => Promise<Contents>,
): Promise<Contents> {
  const root = readVrt(path, above);
  const { bands, mask } = bandsIn(root);
  // The mask is one more channel, which masks as alpha does.
  const channels = [...bands, ...(mask ? [mask] : [])];
  const [width, height] = [root.attributes.rasterXSize, root.attributes.rasterYSize].map(Number);
  if (!Number.isInteger(width) || !Number.isInteger(height) || width < 0) damaged(path, 'it states no size');
  checkSize(path, { width, height, depth: 1, frames: 1, channelCount: bands.length });
  const types = channels.map((band) => typeOfBand(path, band));
  const type = commonType(types);

  const paths = filesIn(path, root);
  const [outlines, demands, warnings] = [new Map<string, Outline>(), new Demands(), new Set<string>()];
  const files: (Source | string)[] = [];
  for (const part of paths) {
    const file = assemble(await inspectFile(part), {});
    const { storage, channelCount } = file;
    if (storage.kind === 'picture' && storage.converted)
      refuseForGdal(path, `GDAL takes other samples from ${basename(part)} than we do`);
    outlines.set(part, { width: file.width, height: file.height, type: file.type, channelCount, index: files.length });
    files.push(paths.length <= KEPT_FILES || storage.kind === 'mosaic' ? file : part);
    demands.add(file, true);
    if (storage.kind === 'mosaic') for (const warning of file.warnings) warnings.add(warning);
  }
  const pieces = channels.map((band, to) =>
    sourcesIn(band).flatMap(
      (source) => pieceOf(path, source, outlines.get(fileOf(path, source)) as Outline, to, types[to]) ?? [],
    ),
  );
  const facts = channels.map(bandFactsIn);
  const background = facts.map(({ nodata }, to) => (types[to][0] === 'f' ? nodata : heldAs(types[to], nodata)) ?? 0);
  for (const [to, band] of channels.entries())
    if (textIn(band, 'HideNoDataValue') === '1') facts[to].nodata = undefined;
  const isAlpha = (band: XmlElement): boolean => band === mask || textIn(band, 'ColorInterp') === 'Alpha';
  const place = placeIn(root);
  if (typeof place === 'string') damaged(path, place);
  const { grain, decodeBytes } = demands;
  const contents: Contents = {
    ...{ path, width, height, type, facts, decodeBytes },
    format: 'vrt',
    layout: `${paths.length} ${paths.length === 1 ? 'file' : 'files'} on one grid`,
    depth: 1,
    frames: 1,
    channelCount: channels.length,
    alphas: [...channels.keys()].filter((to) => to > 0 && isAlpha(channels[to])),
    doubtfulAlpha: true,
    nodataValues: nodataValuesIn(root),
    longIntegers: bands.every(({ attributes }) => attributes.dataType?.endsWith('Int64')),
    grain: { width: Math.min(width, grain.width), height: Math.min(height, grain.height), depth: 1 },
    warnings: [...warnings],
    // Many files may lie side by side, too many for a scan to keep a strip of each open.
    storage: {
      kind: 'mosaic',
      files,
      pieces: joinPieces(pieces),
      background,
      maskedBy: [],
      wholeGrains: true,
      streamBytes: decodeBytes,
    },
  };
  return placed(contents, place);
}
