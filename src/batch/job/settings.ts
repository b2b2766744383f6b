// The settings of a job, by section.

import { MAX_SIGMA } from '../../core/prepare/widths.js';
import { CUT_OUTPUTS } from '../../pipeline/cut/request.js';
import { HIERARCHIES } from '../../pipeline/hierarchy/names.js';
import { MERGE } from '../../pipeline/values/hierarchies.js';
import { READING } from './reading.js';
import { BYTES, listOf, numeric, oneOf, PATH, type Rule, SHARD_OF, SWITCH, text } from './rules.js';
import type { Table } from './table.js';

export const DEFAULT_EMIT = ['w1', 'w2', 'preview'];
export const SCHEDULED_SETTLE_SECONDS = 5;

const EXTRA_MAPS = Object.keys(HIERARCHIES);

export const SEGMENTING = {
  find: {
    rule: oneOf(['regions', 'objects', 'cells']),
    help: 'The whole image in parts, bright things on a dark ground, or compartments inside bright walls',
    otherwise: 'regions',
  },
  invert: { rule: SWITCH, help: 'Find dark things, or dark walls' },
  grain: {
    rule: numeric('integer', 1, 65_536),
    help: 'How fine the atoms are, in pixels',
    otherwise: "by the image's size",
  },
} satisfies Table;

const BAND_LIST = listOf(numeric('integer', 1));
const MEASURED: Rule<number[] | 'all'> = {
  expected: 'all, or a list of bands from 1',
  schema: { anyOf: [{ const: 'all' }, BAND_LIST.schema] },
  read: (given) => (given === 'all' ? given : BAND_LIST.read(given)),
};

const WIDTH = numeric('number', 0, MAX_SIGMA);
const WIDTHS: Rule<number | number[]> = {
  expected: `${WIDTH.expected}, or three of them for z, y and x`,
  schema: { anyOf: [WIDTH.schema, { type: 'array', items: WIDTH.schema, minItems: 3, maxItems: 3 }] },
  read(given) {
    // Two are refused, since 1,5 is how much of the world writes 1.5.
    const widths = listOf(WIDTH).read(given);
    return widths?.length === 3 ? widths : WIDTH.read(given);
  },
};

export const COMPUTING = {
  connectivity: { rule: oneOf([4, 8, 6]), help: 'Neighbours of a pixel', otherwise: '4, and 6 for a volume' },
  metric: { rule: oneOf(['linf', 'l1', 'l2']), help: 'How the differences of bands combine', otherwise: 'linf' },
  colour: { rule: oneOf(['grey', 'lab']), help: 'Convert RGB first' },
  smooth: {
    rule: WIDTHS,
    help: 'Blur first, by a Gaussian of this standard deviation in pixels, or Z,Y,X for one along each axis',
  },
  weights: {
    rule: PATH,
    help: 'Your own edge weights or boundary probabilities: a file, or a folder with a file per image',
  },
} satisfies Table;

export const WRITING = {
  emit: {
    rule: listOf(oneOf(['w1', 'w2', 'gradient', 'range', 'tree', 'preview', ...EXTRA_MAPS, MERGE])),
    help: 'What to write for each image',
    otherwise: DEFAULT_EMIT.join(),
  },
  format: { rule: oneOf(['tiff', 'npy', 'zarr']), help: 'The file format of maps and labels', otherwise: 'tiff' },
  compression: { rule: oneOf(['deflate', 'none']), help: 'The compression of TIFF files', otherwise: 'deflate' },
  gather: {
    rule: SWITCH,
    help: 'Also write one table of the regions of all images, as regions.csv in the output folder',
  },
} satisfies Table;

export const CUTTING = {
  alpha: { rule: numeric('number', 0), help: 'Join pixels across edges with W¹ at most this' },
  omega: { rule: numeric('number', 0), help: 'Join pixels across edges with W² at most this' },
  map: { rule: oneOf([MERGE, 'w1', 'w2', ...EXTRA_MAPS]), help: 'The hierarchy to cut', otherwise: 'w2' },
  level: { rule: numeric('number', 0), help: 'Join pixels across edges of that map at most this high' },
  regions: { rule: numeric('integer', 1), help: 'Cut into exactly this many regions' },
  size: { rule: numeric('number', 1), help: 'Cut into regions of this many pixels on average' },
  'min-area': { rule: numeric('integer', 1), help: 'Leave no region of fewer pixels' },
  markers: {
    rule: PATH,
    help: 'Seeds to grow regions from: an image, points as CSV or GeoJSON, or a folder with a file per image',
  },
  'marker-labels': { rule: SWITCH, help: "Label each region with its marker's own number" },
  edits: { rule: PATH, help: 'Splits and joins that the viewer saved: a file, or a folder with a file per image' },
} satisfies Table;

const orInfinity = (setting: typeof CUTTING.level): typeof CUTTING.level => ({
  ...setting,
  rule: {
    ...setting.rule,
    read: (given) => (Number(given) === Number.POSITIVE_INFINITY ? Number.POSITIVE_INFINITY : setting.rule.read(given)),
  },
});

/** A cut by itself may have no limit at all, which a job cannot, since JSON has no word for it. */
export const RECUTTING = {
  ...CUTTING,
  alpha: orInfinity(CUTTING.alpha),
  omega: orInfinity(CUTTING.omega),
  level: orInfinity(CUTTING.level),
};

export const OUTPUTTING = {
  outputs: { rule: listOf(oneOf(CUT_OUTPUTS)), help: 'What to write of the cut', otherwise: 'labels' },
  vector: { rule: oneOf(['geojson', 'gpkg']), help: 'The format of polygons', otherwise: 'geojson' },
  simplify: { rule: numeric('number', 0), help: 'Straighten outlines, which may then stray by this many pixels' },
  'label-type': { rule: oneOf(['u16', 'u32']), help: 'The type of labels', otherwise: 'u32' },
  measure: {
    rule: MEASURED,
    help: 'The bands that tables describe, from 1, or all',
    otherwise: 'those that were read',
  },
} satisfies Table;

export const MACHINE = {
  backend: { rule: oneOf(['auto', 'cpu', 'gpu']), help: 'Where gradients are computed', otherwise: 'auto' },
  threads: { rule: numeric('integer', 1, 1024), help: 'Worker threads', otherwise: 'one per core, as memory allows' },
  tile: { rule: numeric('integer', 8), help: 'The side of the unit of work; it never changes a result' },
  memory: { rule: BYTES, help: 'The most that the process may hold, such as 1G', otherwise: "half of the machine's" },
} satisfies Table;

export const SELECTING = {
  force: { rule: SWITCH, help: 'Redo results that are up to date' },
  shard: { rule: SHARD_OF, help: 'Do only part I/N of the images; I counts from 0 or from 1' },
  settle: {
    rule: numeric('number', 0, 3600),
    help: 'Leave a file for the next run unless it stays unchanged for this many seconds',
    otherwise: `0, and ${SCHEDULED_SETTLE_SECONDS} on a schedule`,
  },
} satisfies Table;

/** The sections of a job file. */
export const OPTIONS = { ...SEGMENTING, ...READING, ...COMPUTING, ...WRITING, ...MACHINE, ...SELECTING };

export const CUT = {
  name: { rule: text('a name'), help: "The start of the cut's file names; needed when there are several cuts" },
  ...CUTTING,
  ...OUTPUTTING,
} satisfies Table;

export const SCHEDULE = {
  cron: { rule: text('a cron expression'), help: 'When to run: five fields, or six with seconds first' },
  timezone: { rule: text('a time zone'), help: 'An IANA name such as Europe/Paris', otherwise: "the machine's" },
} satisfies Table;
