// The cut in view as a call of `ultrashed cut`: for the server, as a command, and as a job file.
import { editsText } from '../../../core/atoms/edits.js';
import { type CutCall, type Description, DOWNLOADS, MERGE, STORED, type Where } from './protocol.js';
import { flagOf, isSeeded, type State, type Stroke } from './state.js';

export const [MARKERS_FILE, EDITS_FILE] = ['markers.csv', 'edits.json'];

type Flags = Record<string, string | number | undefined>;

function given<Value>(values: Record<string, Value | undefined>): [string, Value][] {
  return Object.entries(values).filter((entry): entry is [string, Value] => entry[1] !== undefined);
}

/** Whether the cut is only thresholds on edge maps, which the page applies by itself. */
export function isThreshold(state: State): boolean {
  const { map, regions, size, minArea = 1 } = state.where;
  return map !== MERGE && map !== STORED && (regions ?? size) === undefined && minArea === 1 && !isSeeded(state);
}

function flagsOf({ map, limits, level, size, regions, minArea }: Where, seeded: boolean): Flags {
  // Atoms may have a least area of their own, which a 1 takes away.
  const area = { 'min-area': minArea === 1 && (seeded || map !== MERGE) ? undefined : minArea };
  if (seeded || map === STORED) return { map, ...area };
  if (regions !== undefined) return { map, regions, ...area };
  if (size !== undefined) return { map, size, ...area };
  if (map === MERGE) return { map, level, ...area };
  const all = Object.entries(limits);
  const finite = all.filter(([, limit]) => Number.isFinite(limit));
  const flags = (finite.length > 0 ? finite : all.slice(-1)).map(([name, limit]) => [flagOf(name), limit]);
  return { map: flagOf(map) === 'level' ? map : undefined, ...Object.fromEntries(flags), ...area };
}

/** The pixels under a stroke, each sharing a side with the one before it. */
function* pixelsOf({ points }: Stroke): Generator<[number, number]> {
  let [x, y] = points[0];
  yield [x, y];
  for (const [toX, toY] of points) {
    const [across, down] = [Math.abs(toX - x), Math.abs(toY - y)];
    while (x !== toX || y !== toY) {
      if (y === toY || (x !== toX && Math.abs(toX - x) * down >= Math.abs(toY - y) * across)) x += Math.sign(toX - x);
      else y += Math.sign(toY - y);
      yield [x, y];
    }
  }
}

/** A row for each pixel. Where strokes cross, the later one has it. */
function markersText(strokes: Stroke[], { image }: Description): string {
  const columns = ['x_px', 'y_px', image.depth > 1 && 'z_px', image.frames > 1 && 'frame'];
  const markers = new Map<string, number>();
  for (const stroke of strokes)
    for (const pixel of pixelsOf(stroke))
      markers.set([...pixel, stroke.z, stroke.frame].filter((_, at) => columns[at]).join(), stroke.marker);
  return `${columns.filter(Boolean)},marker\n${Array.from(markers, (row) => `${row}\n`).join('')}`;
}

/** Markers set edits aside, and so does any hierarchy but that of the atoms. */
export function editsInUse(state: State): State['hand']['edits'] {
  return state.where.map === MERGE && !isSeeded(state) ? state.hand.edits : [];
}

const texts = new WeakMap<Stroke[], string>();

export function callOf(state: State, about: Description): CutCall {
  const { strokes, heldMarkers } = state.hand;
  const [seeded, edits] = [isSeeded(state), editsInUse(state)];
  if (!texts.has(strokes)) texts.set(strokes, markersText(strokes, about));
  return {
    flags: Object.fromEntries(given(flagsOf(state.where, seeded)).map(([flag, value]) => [flag, String(value)])),
    markers: seeded && !heldMarkers ? texts.get(strokes) : undefined,
    heldMarkers: seeded && heldMarkers,
    edits: edits.length > 0 ? editsText(about.image, edits) : undefined,
  };
}

/** The result's usual hierarchy needs no name, unless nothing else says where to cut. */
function withoutUsualMap({ map, ...flags }: Flags, { batch }: Description, seeded = false): Flags {
  const said = seeded || (flags.regions ?? flags.size ?? flags.level) !== undefined;
  return { map: said && map === (batch.job.options.find ? MERGE : 'w2') ? undefined : map, ...flags };
}

const spelled = (flags: Flags): string[] => given(flags).map(([flag, value]) => `--${flag} ${value}`);

/** The words of the command that writes this very cut to one of `DOWNLOADS`. A flag stays with its value. */
export function cutCommand(state: State, about: Description, file: string): string[] {
  const { flags, markers, heldMarkers, edits } = callOf(state, about);
  const words = [
    'ultrashed cut',
    about.quotedFolder,
    ...spelled(withoutUsualMap(flags, about, isSeeded(state))),
    heldMarkers && about.held?.markerFlags,
    ...spelled({ markers: markers && MARKERS_FILE, edits: edits && EDITS_FILE, source: about.quotedSource }),
    `--${DOWNLOADS[file]} ${file}`,
  ];
  return words.filter((word) => typeof word === 'string');
}

/** The words of the command that cuts every result of the folder so, each into its own folder. */
export function folderCommand(where: Where, about: Description): string[] {
  return ['ultrashed cut', about.batch.quotedFolder ?? '', ...spelled(withoutUsualMap(flagsOf(where, false), about))];
}

/** The job that makes all the results again with this cut. Its values are JSON, which YAML includes. */
export function jobText(where: Where, about: Description): string {
  const { job, guide, outputs } = about.batch;
  const lines = (values: Record<string, unknown>, indent: string): string[] =>
    given(values).map(([key, value]) => `${indent}${key}: ${JSON.stringify(value)}`);
  const cut: Record<string, unknown> = { ...withoutUsualMap(flagsOf(where, false), about), ...outputs };
  // The first cut of a job guides the search for objects, which must stay as it was.
  const guided = guide && (guide.size !== cut.size || guide['min-area'] !== cut['min-area']);
  const cuts = guided ? [{ name: 'guide', ...guide, outputs: ['labels'] }, cut] : [cut];
  const options = lines(job.options, '  ');
  return [
    ...lines({ inputs: job.inputs, output: job.output }, ''),
    ...(options.length > 0 ? ['options:', ...options] : []),
    'cuts:',
    ...cuts.map((each) => `  - ${lines(each, '    ').join('\n').trimStart()}`),
  ].join('\n');
}
