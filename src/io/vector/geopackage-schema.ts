// The tables and triggers that OGC's GeoPackage 1.3 (12-128r18) prescribes for one layer with an R-tree.
import type { Column } from '../../core/regions/columns.js';

export const LAYER = 'regions';
export const INDEX = `rtree_${LAYER}_geom`;

const SQL_TYPES = { integer: 'INTEGER', real: 'REAL', text: 'TEXT', boolean: 'BOOLEAN' };

const WGS_84 =
  'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]';

/** The application's id spells "GPKG". The date is fixed, so that the same regions always give the same bytes. */
export function schemaOf(columns: Column[], srsId: number): string {
  return `
    PRAGMA application_id = ${0x47504b47};
    PRAGMA user_version = 10300;
    CREATE TABLE gpkg_spatial_ref_sys (
      srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
      organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
    INSERT INTO gpkg_spatial_ref_sys VALUES
      ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
      ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),
      ('WGS 84 geodetic', 4326, 'EPSG', 4326, '${WGS_84}', NULL);
    CREATE TABLE gpkg_contents (
      table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
      last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
      min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
    INSERT INTO gpkg_contents (table_name, data_type, identifier, last_change, srs_id)
      VALUES ('${LAYER}', 'features', '${LAYER}', '1970-01-01T00:00:00.000Z', ${srsId});
    CREATE TABLE gpkg_geometry_columns (
      table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
      geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
      z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
    INSERT INTO gpkg_geometry_columns VALUES ('${LAYER}', 'geom', 'MULTIPOLYGON', ${srsId}, 0, 0);
    CREATE TABLE gpkg_extensions (
      table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
      UNIQUE (table_name, column_name, extension_name));
    INSERT INTO gpkg_extensions VALUES
      ('${LAYER}', 'geom', 'gpkg_rtree_index', 'http://www.geopackage.org/spec120/#extension_rtree', 'write-only');
    CREATE TABLE ${LAYER} (
      fid INTEGER PRIMARY KEY NOT NULL, geom MULTIPOLYGON,
      ${columns.map(({ name, type }) => `"${name}" ${SQL_TYPES[type]}`).join(', ')});`;
}

const PRESENT = '(NEW.geom NOT NULL AND NOT ST_IsEmpty(NEW.geom))';
const ABSENT = '(NEW.geom IS NULL OR ST_IsEmpty(NEW.geom))';
const ADD = `INSERT OR REPLACE INTO ${INDEX} VALUES (NEW.fid, ST_MinX(NEW.geom), ST_MaxX(NEW.geom), ST_MinY(NEW.geom), ST_MaxY(NEW.geom));`;
const REMOVE = `DELETE FROM ${INDEX} WHERE id = OLD.fid;`;

/** They keep the index true when a GIS edits the layer. They call that program's functions, so they are added last. */
export const TRIGGERS = [
  ['insert', 'INSERT', PRESENT, ADD],
  ['update1', 'UPDATE OF geom', `OLD.fid = NEW.fid AND ${PRESENT}`, ADD],
  ['update2', 'UPDATE OF geom', `OLD.fid = NEW.fid AND ${ABSENT}`, REMOVE],
  ['update3', 'UPDATE', `OLD.fid != NEW.fid AND ${PRESENT}`, `${REMOVE} ${ADD}`],
  ['update4', 'UPDATE', `OLD.fid != NEW.fid AND ${ABSENT}`, `DELETE FROM ${INDEX} WHERE id IN (OLD.fid, NEW.fid);`],
  ['delete', 'DELETE', 'OLD.geom NOT NULL', REMOVE],
]
  .map(
    ([name, event, when, act]) =>
      `CREATE TRIGGER ${INDEX}_${name} AFTER ${event} ON ${LAYER} WHEN ${when} BEGIN ${act} END;`,
  )
  .join('\n');
