import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Connectivity, defaultConnectivity } from '../core/raster/grid.js';
import { FORMAT_VERSION, type Meta } from '../io/result/meta.js';
import { isIntact } from '../io/result/seal.js';

export const META_FILE = 'meta.json';

/** The meta.json in a folder, if it is one of ours, of any format version. */
export function storedMeta(folder: string): Meta | undefined {
  try {
    const meta = JSON.parse(readFileSync(join(folder, META_FILE), 'utf8'));
    return meta.formatVersion && meta.source && meta.files instanceof Object ? meta : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The meta.json of a result that has this fingerprint and is undamaged. meta.json is written last, so a file that is
 * newer has been changed since; one of another size or checksum did not reach the disk before a power failure.
 */
export function currentMeta(folder: string, fingerprint: string, connectivity?: Connectivity): Meta | undefined {
  try {
    const written = statSync(join(folder, META_FILE), { throwIfNoEntry: false });
    const meta = written && storedMeta(folder);
    if (!written || meta?.formatVersion !== FORMAT_VERSION || meta.fingerprint !== fingerprint) return undefined;
    const connected = meta.options.connectivity === (connectivity ?? defaultConnectivity(meta.image));
    return connected && meta.execution.timings && isIntact(folder, meta, written.mtimeMs) ? meta : undefined;
  } catch {
    return undefined;
  }
}
