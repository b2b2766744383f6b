// Writes a GeoPackage feature by feature, through SQLite in WebAssembly, which keeps only a few pages in memory.
import type { Database, Statement } from 'node-sqlite3-wasm';
import { InputError, messageOf } from '../../core/errors.js';
import type { Crs } from '../../core/geo/crs.js';
import type { Column } from '../../core/regions/columns.js';
import { createDraft } from '../write/file.js';
import { boundsOf, emptyBounds, type Features, widen } from './geometry.js';
import { INDEX, LAYER, schemaOf, TRIGGERS } from './geopackage-schema.js';
import { createRTree } from './rtree.js';

export interface GeoPackage {
  /** For `GeometryEncoder`. */
  srsId: number;
  add(features: Features): void;
  /** Gives the file its name. */
  finish(): void;
  /** Removes all that was written. Does nothing after `finish`. */
  abort(): void;
}

/** What SQLite allows, less the feature's number and its geometry. */
const MOST_COLUMNS = 2000 - 2;
const [NO_SRS, OWN_SRS] = [-1, 100_000];

/** Outlines fill large pages with little waste, but every table and index takes a page at least. */
function pageBytes(features: number): number {
  return features > 10_000 ? 2 ** 16 : 2 ** 14;
}

export function checkColumns(path: string, columns: Column[]): void {
  if (columns.length > MOST_COLUMNS)
    throw new InputError(
      `${path}: a GeoPackage holds ${MOST_COLUMNS} columns, but these bands make ${columns.length}; name fewer with ‘measure’, or write .geojson`,
    );
}

/** `features` is about how many will come. */
export async function createGeoPackage(
  path: string,
  columns: Column[],
  { code, wkt }: Crs,
  features: number,
): Promise<GeoPackage> {
  checkColumns(path, columns);
  const { default: sqlite } = await import('node-sqlite3-wasm');
  const srsId = code ?? (wkt ? OWN_SRS : NO_SRS);
  const draft = createDraft(path);
  const extent = emptyBounds();
  let database: Database | undefined;
  const statements: Statement[] = [];
  let insert: Statement;
  let index: ReturnType<typeof createRTree>;
  let count = 0;
  /** A feature's number, its geometry, and its values. SQLite stores NaN as NULL. */
  const row: (number | string | Uint8Array)[] = [
    0,
    0,
    ...columns.map((column) => (column.type === 'text' ? column.value() : 0)),
  ];

  /** The user knows the file by its final name. */
  function named(work: (open: Database) => void): void {
    try {
      database ??= new sqlite.Database(draft.path);
      work(database);
    } catch (error) {
      abort();
      throw Object.assign(new Error(`cannot write ${path}: ${messageOf(error)}`), { code: 'EIO' });
    }
  }

  function close(): void {
    for (const statement of statements.splice(0))
      try {
        statement.finalize();
      } catch {
        // It only repeats the failure of its last run.
      }
    if (database?.isOpen) database.close();
  }

  function abort(): void {
    try {
      close();
    } finally {
      draft.discard();
    }
  }

  named((open) => {
    // The file has no name until it is whole, so it needs no journal.
    open.exec(
      `PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; PRAGMA page_size = ${pageBytes(features)}`,
    );
    open.exec(`BEGIN; ${schemaOf(columns, srsId)}`);
    const name = /^\w+\["([^"]*)/.exec(wkt ?? '')?.[1] ?? `EPSG:${code}`;
    const system = [name, srsId, code ? 'EPSG' : 'NONE', srsId, wkt ?? 'undefined'];
    open.run('INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)', system);
    const prepare = (sql: string): Statement => {
      statements.push(open.prepare(sql));
      return statements[statements.length - 1];
    };
    insert = prepare(`INSERT INTO ${LAYER} VALUES (?, ?${', ?'.repeat(columns.length)})`);
    index = createRTree(open, prepare, INDEX);
  });

  return {
    srsId,
    abort,
    add: ({ geometries, numbers }) =>
      named(() => {
        let at = 0;
        for (const geometry of geometries) {
          row[0] = ++count;
          row[1] = geometry;
          for (let place = 2; place < row.length; place++, at++)
            if (typeof row[place] === 'number') row[place] = numbers[at];
          insert.run(row);
          const bounds = boundsOf(geometry);
          index.add(count, bounds);
          widen(extent, bounds);
        }
      }),
    finish() {
      named((open) => {
        if (count > 0) open.run('UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ?', extent);
        open.exec(TRIGGERS);
        index.finish();
        open.exec('COMMIT');
        close();
      });
      draft.commit();
    },
  };
}
