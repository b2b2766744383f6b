// From the name of a layer to its tiles. page/protocol.ts lists the names.
import { brightness } from '../../core/picture/colours.js';
import { pixelCount } from '../../core/raster/box.js';
import { bytesOf } from '../../core/raster/samples.js';
import { type Labelling, onlyFrame } from '../../pipeline/values/labelling.js';
import type { Runner } from '../../runtime/task.js';
import type { Cuts } from './cuts.js';
import { distinctBands, type TileKey, tileBox, topReduction } from './page/protocol.js';
import { createPyramid } from './pyramid.js';
import { indexBelow, type Question } from './question.js';
import { planesOf } from './reduce.js';
import { Refusal } from './refusal.js';
import type { ViewedResult } from './results.js';
import type { Shown } from './source.js';
import type { TreeRoutes } from './tree-routes.js';

function tileKeyIn({ result: { grid }, query }: Question): TileKey {
  const index = (name: string, count: number): number => indexBelow(count, name, query.get(name));
  const key = {
    layer: query.get('layer') ?? '',
    reduction: index('reduction', topReduction(grid) + 1),
    column: index('column', grid.width),
    row: index('row', grid.height),
    z: index('z', grid.depth),
    frame: index('frame', grid.frames),
  };
  const { width, height } = tileBox(grid, key);
  if (width <= 0 || height <= 0) throw new Refusal(400, 'the tile is outside the image');
  return key;
}

/** Each atom as a region of its own. Their counts are in their trees, and are left out. */
export function atomsOf({ atoms }: ViewedResult): Labelling {
  if (!atoms) throw new Refusal(404, 'This result has no atoms.');
  const { frames, ...rest } = atoms;
  return { ...rest, counts: [], labels: { packed: frames } };
}

/** `numbers` count from 1. */
export function bandsIn({ source }: ViewedResult, numbers: number[]): Promise<Shown> {
  const exists = (number: number): boolean =>
    Number.isInteger(number) && number >= 1 && number <= (source?.whole.bands ?? 0);
  if (!source || numbers.length > 3 || !numbers.every(exists))
    throw new Refusal(404, `The source has no bands ${numbers.join(', ')} to show.`);
  return source.shown(numbers);
}

/** The bands of a layer of the source, and its black and white in percent. */
function displayOf({ about }: ViewedResult, layer: string): { bands: number[]; black: number; white: number } {
  const [name, ...rest] = layer.split('-');
  const numbers = rest.map(Number);
  const usual = { black: 0, white: 100 };
  if (layer === 'source') return { ...usual, bands: about.usualBands };
  if (name === 'band' && numbers.length === 1) return { ...usual, bands: [numbers[0], numbers[0], numbers[0]] };
  if (name === 'shown' && numbers.length === 5 && numbers[3] < numbers[4])
    return { bands: numbers.slice(0, 3), black: numbers[3], white: numbers[4] };
  throw new Refusal(404, `This result has no layer "${layer}".`);
}

export function createTiles(
  runner: Runner,
  cuts: Cuts,
  trees: TreeRoutes,
): (question: Question) => Promise<Uint8Array> {
  const tileAt = createPyramid(runner);

  async function sourceTile({ result, signal }: Question, key: TileKey): Promise<Uint8Array> {
    const { bands, black, white } = displayOf(result, key.layer);
    const numbers = distinctBands(bands);
    const shown = await bandsIn(result, numbers);
    const box = tileBox(result.grid, key);
    const means = planesOf({ box, data: await tileAt(`${result.id}/${numbers}`, { shown }, key, signal) });
    const planes = bands.every((band) => band === bands[0]) ? [bands[0]] : bands;
    const bytes = new Uint8ClampedArray(planes.length * pixelCount(box));
    for (const [plane, band] of planes.entries()) {
      const at = numbers.indexOf(band);
      if (at < 0) continue;
      const range = shown.stretches[at].high - shown.stretches[at].low;
      brightness(
        means[at].data,
        { low: (range * black) / 100, high: (range * white) / 100 },
        bytes.subarray(plane * pixelCount(box)),
      );
    }
    return bytesOf(bytes);
  }

  return async (question) => {
    const { result, signal } = question;
    const key = tileKeyIn(question);
    const { layer, frame } = key;
    const id = `${result.id}/${layer}`;
    const map = result.maps.get(layer);
    if (map) return bytesOf(await tileAt(id, { map }, key, signal));
    const chained = /^chain-(\d+)-(\d+)-(\d+)-(.+)$/.exec(layer);
    if (chained) return trees.chainTile(question, key, chained.slice(1, 4), chained[4]);
    if (layer !== 'atoms' && !layer.startsWith('cut-')) return sourceTile(question, key);
    const labelling = layer === 'atoms' ? atomsOf(result) : (await cuts.make(result, layer.slice(4), signal)).labelling;
    return bytesOf(await tileAt(id, { labelling: onlyFrame(labelling, frame) }, key, signal));
  };
}
