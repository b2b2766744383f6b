// A result folder while it is being filled.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SampleType } from '../core/raster/samples.js';
import type { Source } from '../io/read/source.js';
import type { Meta, StoredMap } from '../io/result/meta.js';
import { mapFile, mapLayout, openMap } from '../io/result/open.js';
import { sealFolder } from '../io/result/seal.js';
import { numpyShape } from '../io/write/layout.js';
import { createWriter, type RasterWriter } from '../io/write/writer.js';
import type { WorkContext } from '../runtime/context.js';

export class ResultDraft {
  private readonly begun = new Map<string, StoredMap>();

  constructor(
    readonly folder: string,
    readonly meta: Meta,
  ) {}

  pathOf(file: string): string {
    return join(this.folder, file);
  }

  /** The caller aborts the writer in the end, which does nothing once it is finished. */
  beginMap(name: string, kind: StoredMap['kind'], type: SampleType, context: WorkContext): Promise<RasterWriter> {
    const { options } = this.meta;
    const layout = mapLayout(this.meta, kind, type);
    const file = mapFile(name, options.format);
    this.begun.set(name, { file, kind, type, shape: numpyShape(layout) });
    return createWriter(this.pathOf(file), layout, options, context);
  }

  finishMap(name: string, writer: RasterWriter): Promise<void> {
    this.meta.maps[name] = this.begun.get(name) as StoredMap;
    return writer.finish();
  }

  /** Writes a map with `fill`, or leaves no trace of it. */
  async writeMap<Value>(
    name: string,
    type: SampleType,
    context: WorkContext,
    fill: (writer: RasterWriter) => Promise<Value>,
  ): Promise<Value> {
    const writer = await this.beginMap(name, 'edges', type, context);
    try {
      const value = await fill(writer);
      await this.finishMap(name, writer);
      return value;
    } finally {
      await writer.abort();
    }
  }

  openMap(name: string): Promise<Source> {
    return openMap(this, name);
  }

  /** meta.json comes last, and lists all else. `remarks` are further fields for it. */
  async finish(remarks?: object): Promise<void> {
    Object.assign(this.meta, await sealFolder(this.folder));
    writeFileSync(this.pathOf('meta.json'), `${JSON.stringify({ ...this.meta, ...remarks }, null, 2)}\n`);
  }
}
