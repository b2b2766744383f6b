// A source's coordinate system for other programs: its EPSG code, well-known text (WKT 1), or neither and a warning.
import type { Georeference } from '../raster/placement.js';
import { DATUMS, DEGREE, embeddedText, type GeoKeys, KEY, readGeoKeys, textOf } from './geokeys.js';
import { WEB_MERCATOR } from './registry.js';
import { type Datum, near, type System, systemOf, Unclear } from './system.js';
import { wktFacts } from './wkt.js';

export interface Crs {
  code?: number;
  /** Beside a code, it may leave the datum unnamed. */
  wkt?: string;
  /** Why the source's system has neither. */
  warning?: string;
}

/** WKT 1 has no name for Web Mercator's method. This is how GDAL marks it. */
const ON_A_SPHERE =
  'EXTENSION["PROJ4","+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +wktext +no_defs"]';

function quoted(name: string): string {
  return `"${name.replaceAll('"', "'") || 'unknown'}"`;
}

function authority(code: number | undefined): string {
  return code ? `,AUTHORITY["EPSG","${code}"]` : '';
}

function datumText({ name, code, ellipsoid, toWgs84 }: Datum): string {
  const spheroid = `SPHEROID["unknown",${ellipsoid.radius},${ellipsoid.inverseFlattening}]`;
  const shift = toWgs84 ? `,TOWGS84[${toWgs84}]` : '';
  if (!code || DATUMS[code]) return `DATUM[${quoted(name)},${spheroid}${shift}]`;
  // PROJ looks a datum up by its code only if the name has an underscore, as names in WKT 1 have.
  return `DATUM["EPSG_${code}",${spheroid}${shift}${authority(code)}]`;
}

function geographicText(name: string, datum: Datum, radians: number, code?: number): string {
  const meridian = `PRIMEM["${datum.meridian ? 'unknown' : 'Greenwich'}",${datum.meridian}]`;
  const unit = `UNIT["${near(radians, DEGREE) ? 'degree' : 'unknown'}",${radians}]`;
  return `GEOGCS[${quoted(name)},${datumText(datum)},${meridian},${unit}${authority(code)}]`;
}

/** Nothing if a part is missing. The keys give the names. */
export function systemText({ code, geographic, datum, projection, unit }: System, keys: GeoKeys): string | undefined {
  const baseName = /GCS Name = ([^|]+)/.exec(textOf(keys, KEY.geographicCitation))?.[1] ?? '';
  if (geographic) return datum && geographicText(baseName || (code ? `EPSG:${code}` : ''), datum, unit, code);
  if (!datum || !projection) return undefined;
  const parts = [
    quoted(textOf(keys, KEY.citation) || (code ? `EPSG:${code}` : '')),
    geographicText(baseName, datum, DEGREE),
    `PROJECTION["${projection.method}"]`,
    ...projection.parameters.map(([name, value]) => `PARAMETER["${name}",${value}]`),
    `UNIT["${unit === 1 ? 'metre' : 'unknown'}",${unit}]`,
    ...(code === WEB_MERCATOR ? [ON_A_SPHERE] : []),
  ];
  return `PROJCS[${parts}${authority(code)}]`;
}

export async function crsOf(georeference: Georeference | undefined): Promise<Crs> {
  const keys = readGeoKeys(georeference ?? {});
  try {
    const wkt = embeddedText(keys);
    if (wkt !== undefined && !wktFacts(wkt)) throw new Unclear('its text is damaged');
    if (wkt !== undefined) return { wkt };
    const system = await systemOf(keys);
    return system ? { code: system.code, wkt: systemText(system, keys) } : {};
  } catch (error) {
    if (!(error instanceof Unclear)) throw error;
    return {
      warning: `the source’s coordinate system cannot be written exactly, since ${error.message}: the polygons have its coordinates and no system, so assign one with ogr2ogr -a_srs`,
    };
  }
}

/** For the `crs` member of a GeoJSON file. */
export function geoJsonName({ code, wkt }: Crs): string | undefined {
  // GeoJSON has the longitude first, which is what this name says and EPSG's does not.
  if (code === 4326) return 'urn:ogc:def:crs:OGC:1.3:CRS84';
  return code ? `urn:ogc:def:crs:EPSG::${code}` : wkt;
}
