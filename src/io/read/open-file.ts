import { assemble } from './assemble.js';
import { refuseForeign } from './foreign.js';
import { withMask } from './masks.js';
import { isVrtName } from './names.js';
import { inspectNpy } from './npy.js';
import { inspectPicture, type PictureFormat } from './picture.js';
import { placed } from './place.js';
import { refuse } from './refusals.js';
import { findSidecars, type Sidecar, sidecarWarning } from './sidecars.js';
import type { Contents, ReadOptions, Source } from './source.js';
import { LocalFile } from './store/local.js';
import { type Location, withStore } from './store/open.js';
import type { ByteStore } from './store/store.js';
import { isTiff } from './tiff/directory.js';

const LEAD_BYTES = 352;
const PICTURES: [PictureFormat, string][] = [
  ['png', '\x89PNG\r\n\x1a\n'],
  ['jpeg', '\xff\xd8\xff'],
  ['gif', 'GIF87a'],
  ['gif', 'GIF89a'],
];

/** The format is told from the content. */
async function inspect(file: ByteStore, options: ReadOptions): Promise<Contents> {
  const { path, size } = file;
  if (size === 0) refuse(path, 'the file is empty; copy or export it again');
  const lead = await file.parse(() => file.peek(0, Math.min(size, LEAD_BYTES)).toString('latin1'));
  if (isTiff(lead)) return (await import('./tiff/inspect.js')).inspectTiff(file, options);
  const bare = lead.startsWith('\xff\x4f\xff\x51');
  if (bare || lead.startsWith('jP  ', 4)) return (await import('./jpeg2000/inspect.js')).inspectJpeg2000(file, bare);
  const picture = /^RIFF.{4}WEBP/s.test(lead) ? 'webp' : PICTURES.find(([, start]) => lead.startsWith(start))?.[0];
  if (!picture && !lead.startsWith('\x93NUMPY')) refuseForeign(path, lead);
  if (!(file instanceof LocalFile)) refuse(path, 'only TIFF, JPEG 2000 and Zarr are read from a URL; download it');
  return picture ? inspectPicture(file, picture) : inspectNpy(file, options);
}

async function applySidecar(given: Contents, sidecar: Sidecar): Promise<Contents> {
  const { path, kind, place = {}, facts = [], nodataValues = given.nodataValues, fault } = sidecar;
  // A file's own place counts before a world file. For a TIFF, the search for sidecars has seen to that.
  const ownPlace =
    given.storage.kind === 'jpeg2000' && (given.georeference?.tiepoints || given.georeference?.transformation);
  if (ownPlace && (kind === 'world' || kind === 'unread')) return given;
  if (fault) return { ...given, warnings: [...given.warnings, sidecarWarning(sidecar)] };
  const contents = {
    ...given,
    sidecars: [...(given.sidecars ?? []), path],
    nodataValues,
    facts: [...(given.facts ?? [])],
  };
  if (kind === 'mask') return withMask(contents, assemble(await withStore({ path }, (file) => inspect(file, {})), {}));
  for (const [channel, stated] of facts)
    if (channel >= 0 && channel < given.channelCount)
      contents.facts[channel] = { ...contents.facts[channel], ...stated };
  return placed(contents, place);
}

/** What a file and its sidecars hold. `above` has the VRTs that lead to it. */
export async function inspectFile(at: Location, options: ReadOptions, above: string[] = []): Promise<Contents> {
  const { path, remote } = at;
  const inspectPart = (part: string): Promise<Contents> => inspectFile({ path: part }, {}, [...above, path]);
  let contents =
    isVrtName(path) && !remote
      ? await (await import('./vrt/inspect.js')).inspectVrt(path, above, inspectPart)
      : await withStore(at, (file) => inspect(file, options));
  if (remote) return { ...contents, remote };
  for (const sidecar of findSidecars(path)) contents = await applySidecar(contents, sidecar);
  return contents;
}

export async function openFile(path: string, options: ReadOptions): Promise<Source> {
  return assemble(await inspectFile({ path }, options), options);
}
