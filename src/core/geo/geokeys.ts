import type { Georeference } from '../raster/placement.js';

/** GeoTIFF keys by number: a list of numbers each, or a text. */
export type GeoKeys = Map<number, number[] | string>;

export const KEY = {
  modelType: 1024,
  rasterType: 1025,
  citation: 1026,
  geographicType: 2048,
  geographicCitation: 2049,
  datum: 2050,
  angularUnits: 2054,
  angularUnitSize: 2055,
  semiMajorAxis: 2057,
  semiMinorAxis: 2058,
  inverseFlattening: 2059,
  primeMeridian: 2061,
  toWgs84: 2062,
  projectedType: 3072,
  projectedCitation: 3073,
  projection: 3074,
  method: 3075,
  linearUnits: 3076,
  linearUnitSize: 3077,
} as const;

const USER_DEFINED = 32767;
const DOUBLE_PARAMS = 34736;
const ASCII_PARAMS = 34737;
const METRES: Record<number, number> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937, 9030: 1852, 9036: 1000 };
const RADIANS: Record<number, number> = { 9101: 1, 9105: Math.PI / 200, 9106: Math.PI / 200 };

export function readGeoKeys({ keyDirectory = [], doubleParams = [], asciiParams = '' }: Georeference): GeoKeys {
  const keys: GeoKeys = new Map();
  for (let at = 4; at + 4 <= keyDirectory.length; at += 4) {
    const [key, location, count, value] = keyDirectory.slice(at, at + 4);
    if (location === 0) keys.set(key, [value]);
    if (location === DOUBLE_PARAMS) keys.set(key, doubleParams.slice(value, value + count));
    if (location === ASCII_PARAMS) keys.set(key, asciiParams.slice(value, value + count - 1));
  }
  return keys;
}

/** The value of the first of these keys that is present. */
export function numberOf(keys: GeoKeys, ...candidates: number[]): number | undefined {
  return candidates.map((key) => keys.get(key)).find((value) => Array.isArray(value))?.[0];
}

export function textOf(keys: GeoKeys, key: number): string {
  const value = keys.get(key);
  return typeof value === 'string' ? value : '';
}

/** The EPSG code under a key, if the file does not define the thing by itself. */
export function codeOf(keys: GeoKeys, key: number): number | undefined {
  const code = numberOf(keys, key);
  return code && code < USER_DEFINED ? code : undefined;
}

/** Whether coordinates are longitudes and latitudes. */
export function isGeographic(keys: GeoKeys): boolean {
  const model = numberOf(keys, KEY.modelType);
  return model === 2 || (model === undefined && keys.has(KEY.geographicType) && !keys.has(KEY.projectedType));
}

export function metresPerUnit(keys: GeoKeys): number | undefined {
  const code = codeOf(keys, KEY.projectedType) ?? 0;
  // GeoTIFF 1.1 leaves out the unit of a coded system. WGS 84's UTM zones and Web Mercator are known to be in metres.
  const implied = (code > 32600 && code <= 32761) || code === 3857 ? 1 : undefined;
  return METRES[codeOf(keys, KEY.linearUnits) ?? 0] ?? numberOf(keys, KEY.linearUnitSize) ?? implied;
}

export function radiansPerUnit(keys: GeoKeys): number {
  return RADIANS[codeOf(keys, KEY.angularUnits) ?? 0] ?? numberOf(keys, KEY.angularUnitSize) ?? Math.PI / 180;
}

interface Ellipsoid {
  /** The name of the datum that it belongs to. */
  datum: string;
  radius: number;
  /** 0 for a sphere. */
  inverseFlattening: number;
}

export const WGS_84: Ellipsoid = { datum: 'WGS_1984', radius: 6378137, inverseFlattening: 298.257223563 };
const GRS_80 = { radius: 6378137, inverseFlattening: 298.257222101 };
/** By the code of a geographic system; its datum's code is 2000 more. */
const DATUMS: Record<number, Ellipsoid> = {
  4326: WGS_84,
  4269: { datum: 'North_American_Datum_1983', ...GRS_80 },
  4258: { datum: 'European_Terrestrial_Reference_System_1989', ...GRS_80 },
  4283: { datum: 'Geocentric_Datum_of_Australia_1994', ...GRS_80 },
  4267: { datum: 'North_American_Datum_1927', radius: 6378206.4, inverseFlattening: 294.978698213898 },
};

export function ellipsoidOf(keys: GeoKeys): Ellipsoid | undefined {
  const known = DATUMS[codeOf(keys, KEY.geographicType) ?? (codeOf(keys, KEY.datum) ?? 0) - 2000];
  const radius = numberOf(keys, KEY.semiMajorAxis);
  if (known || radius === undefined) return known;
  const minor = numberOf(keys, KEY.semiMinorAxis) ?? radius;
  return {
    datum: /Datum = ([^|]+)/.exec(textOf(keys, KEY.geographicCitation))?.[1] ?? 'unknown',
    radius,
    inverseFlattening: numberOf(keys, KEY.inverseFlattening) ?? (minor === radius ? 0 : radius / (radius - minor)),
  };
}
