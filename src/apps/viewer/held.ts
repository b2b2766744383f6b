// The cut that a result holds, and the job that made it, in the page's terms.
import { existsSync } from 'node:fs';
import { basename, dirname, join, parse, sep } from 'node:path';
import { sharedOptionsOf } from '../../batch/job/image-options.js';
import { OPTIONS, OUTPUTTING } from '../../batch/job/settings.js';
import type { Table } from '../../batch/job/table.js';
import { camelCase } from '../../core/errors.js';
import { defaultConnectivity } from '../../core/raster/grid.js';
import { isUrl } from '../../io/read/store/url.js';
import type { Meta } from '../../io/result/meta.js';
import type { Result } from '../../io/result/open.js';
import { openEdits, placeEdit } from '../../pipeline/atoms/edits.js';
import { type CutJob, hierarchyOf, limitsOf, mapsCut } from '../../pipeline/cut/request.js';
import { heldCut } from '../../pipeline/stored.js';
import { type Hierarchies, namesIn } from '../../pipeline/values/hierarchies.js';
import { type Batch, type Held, MERGE, STORED } from './page/protocol.js';
import { quoteForShell } from './quote.js';

/** The cut with no name, or else the first. */
export function mainCut(result: Result): CutJob | undefined {
  return heldCut(result) ?? heldCut(result, (result.meta.cuts as CutJob[] | undefined)?.[0]?.name);
}

export function labelsFileOf(result: Result): string | undefined {
  const name = mainCut(result)?.name;
  const files = ['tif', 'npy', 'zarr'].map((extension) => `${name ? `${name}.` : ''}labels.${extension}`);
  return files.find((file) => file in result.meta.files);
}

/** Throws if its edits can no longer be read. */
export function describeHeld(result: Result, hierarchies: Hierarchies): Held | undefined {
  const cut = mainCut(result);
  if (!cut) return undefined;
  const { grid, atoms } = hierarchies;
  if (!mapsCut(cut).every((map) => namesIn(hierarchies).includes(map)))
    return labelsFileOf(result) ? { where: { map: STORED, limits: {} }, edits: [] } : undefined;
  const { level, size, regions, minArea, markers, markerLabels } = cut;
  const map = hierarchyOf(cut);
  const edits = atoms && cut.edits ? openEdits(cut.edits, grid) : [];
  return {
    where: { map, size, regions, minArea, ...(map === MERGE ? { limits: {}, level } : { limits: limitsOf(cut) }) },
    edits: atoms ? edits.map((edit) => ({ ...edit, ...placeEdit(atoms, edit) })) : [],
    markerFlags: markers && `--markers ${quoteForShell(markers)}${markerLabels ? ' --marker-labels' : ''}`,
  };
}

/** The values that are settings of a table, under the table's keys. */
function settingsIn(table: Table, values: object): Record<string, unknown> {
  const entries = Object.keys(table).map((key) => [key, (values as Record<string, unknown>)[camelCase(key)]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** A result's name is its source's path below the input that led to it. */
function folderAbove(path: string, name: string): string {
  return name.split('/').reduce(dirname, path);
}

function optionsOf({ options, image }: Meta, name: string): Record<string, unknown> {
  const { size: _, minArea: __, ...finding } = options.segment ?? {};
  const usual = settingsIn(OPTIONS, {
    ...sharedOptionsOf({ find: options.segment?.find }),
    connectivity: defaultConnectivity(image),
  });
  // A file with the image's own name came from a folder with one for each image.
  const shared = (path?: string): string | undefined =>
    path && parse(path).name === parse(name).name ? folderAbove(path, name) : path;
  const given = { ...options, ...finding, mask: shared(options.mask), weights: shared(options.weights) };
  return Object.fromEntries(
    Object.entries(settingsIn(OPTIONS, given)).filter(([key, value]) => String(value) !== String(usual[key])),
  );
}

/** `name` is the result's path below the served folder `root`. */
export function describeBatch(result: Result, root: string, name: string): Batch {
  const { meta } = result;
  const { path } = meta.source;
  const { segment } = meta.options;
  // Each image of a file that holds several has its number after the file's name.
  const [below, series] = (name || basename(root)).split(/\.series-(\d+)$/);
  const options = { ...optionsOf(meta, below), ...(series && { series: 'all' }) };
  const input = !isUrl(path) && path.endsWith(sep + below.replaceAll('/', sep)) ? folderAbove(path, below) : path;
  const output = name ? root : dirname(root);
  return {
    quotedFolder: name || existsSync(join(output, 'report.json')) ? quoteForShell(output) : undefined,
    job: { inputs: [input], output, options },
    guide: segment && segment.find !== 'regions' ? { size: segment.size, 'min-area': segment.minArea } : undefined,
    outputs: settingsIn(OUTPUTTING, mainCut(result) ?? {}),
  };
}
