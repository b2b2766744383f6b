import type { Georeference } from '../raster/placement.js';
import { type WktFacts, wktFacts } from './wkt.js';

/** GeoTIFF keys by number: a list of numbers each, or a text. */
export type GeoKeys = Map<number, number[] | string>;

export const KEY = {
  modelType: 1024,
  rasterType: 1025,
  citation: 1026,
  geographicType: 2048,
  geographicCitation: 2049,
  datum: 2050,
  primeMeridianCode: 2051,
  axisUnits: 2052,
  angularUnits: 2054,
  angularUnitSize: 2055,
  ellipsoid: 2056,
  semiMajorAxis: 2057,
  semiMinorAxis: 2058,
  inverseFlattening: 2059,
  azimuthUnits: 2060,
  primeMeridian: 2061,
  toWgs84: 2062,
  projectedType: 3072,
  projectedCitation: 3073,
  projection: 3074,
  method: 3075,
  linearUnits: 3076,
  linearUnitSize: 3077,
} as const;

export const MODEL = { projected: 1, geographic: 2 };
export const PIXEL_IS_POINT = 2;
export const USER_DEFINED = 32767;
export const DEGREE = Math.PI / 180;
/** GDAL and ArcGIS put a whole system after this in a citation, when GeoTIFF has no keys for it. */
export const EMBEDDED = 'ESRI PE String = ';

const DOUBLE_PARAMS = 34736;
const ASCII_PARAMS = 34737;
const US_FOOT = 1200 / 3937;
/** Units by their EPSG codes. */
export const METRES: Record<number, number> = {
  1025: 0.001,
  1033: 0.01,
  9001: 1,
  9002: 0.3048,
  9003: US_FOOT,
  9005: 0.3047972654,
  9014: 1.8288,
  9030: 1852,
  9031: 1.0000135965,
  9033: 66 * US_FOOT,
  9034: 0.66 * US_FOOT,
  9035: 5280 * US_FOOT,
  9036: 1000,
  9037: 0.9143917962,
  9093: 1609.344,
  9096: 0.9144,
  9097: 20.1168,
  9098: 0.201168,
};
const RADIANS: Record<number, number> = {
  9101: 1,
  9102: DEGREE,
  9103: DEGREE / 60,
  9104: DEGREE / 3600,
  9105: Math.PI / 200,
  9106: Math.PI / 200,
  // Degrees, minutes and seconds are only a way to print degrees.
  9107: DEGREE,
  9108: DEGREE,
  9122: DEGREE,
};

/** The tag that holds the keys' texts, as it is stored. */
export function asciiTagBytes({ asciiBytes, asciiParams = '' }: Georeference): Uint8Array {
  return asciiBytes ? Uint8Array.from(asciiBytes) : new TextEncoder().encode(`${asciiParams.replace(/\0$/, '')}\0`);
}

/** UTF-8 if it can be, else Latin-1. */
function decoded(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes);
  return text.includes('\ufffd') ? Array.from(bytes, (byte) => String.fromCharCode(byte)).join('') : text;
}

export function readGeoKeys(georeference: Georeference): GeoKeys {
  const { keyDirectory = [], doubleParams = [] } = georeference;
  // The keys count bytes, not characters.
  const texts = asciiTagBytes(georeference);
  const keys: GeoKeys = new Map();
  for (let at = 4; at + 4 <= keyDirectory.length; at += 4) {
    const [key, location, count, value] = keyDirectory.slice(at, at + 4);
    if (location === 0) keys.set(key, [value]);
    if (location === DOUBLE_PARAMS) keys.set(key, doubleParams.slice(value, value + count));
    if (location === ASCII_PARAMS && !keys.has(key)) keys.set(key, decoded(texts.subarray(value, value + count - 1)));
  }
  return keys;
}

/** The keys that hold codes. All other numbers are stored as doubles. */
const CODE_KEYS = /^(102[45]|2048|205[01246]|2060|307[2456]|409[689])$/;

/** The tags that `readGeoKeys` gives these keys from. */
export function geoKeyTags(keys: GeoKeys): Georeference {
  const [keyDirectory, doubleParams]: number[][] = [[1, 1, 0, keys.size], []];
  const byteLength = (text: string): number => new TextEncoder().encode(text).length;
  let asciiParams = '';
  for (const [key, value] of [...keys].sort(([a], [b]) => a - b))
    if (typeof value === 'string') {
      keyDirectory.push(key, ASCII_PARAMS, byteLength(value) + 1, byteLength(asciiParams));
      asciiParams += `${value}|`;
    } else if (CODE_KEYS.test(String(key))) keyDirectory.push(key, 0, 1, value[0]);
    else {
      keyDirectory.push(key, DOUBLE_PARAMS, value.length, doubleParams.length);
      doubleParams.push(...value);
    }
  return { keyDirectory, ...(doubleParams.length > 0 && { doubleParams }), ...(asciiParams && { asciiParams }) };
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

/** The well-known text in a citation. As in GDAL, it counts only where the keys name no kind of system and no code. */
export function embeddedText(keys: GeoKeys): string | undefined {
  const citation = textOf(keys, KEY.projectedCitation);
  const named = codeOf(keys, KEY.projectedType) || Object.values(MODEL).includes(numberOf(keys, KEY.modelType) ?? 0);
  if (named || !citation.includes(EMBEDDED)) return undefined;
  return citation.slice(citation.indexOf(EMBEDDED) + EMBEDDED.length, citation.lastIndexOf(']') + 1);
}

function embeddedFacts(keys: GeoKeys): WktFacts | undefined {
  return wktFacts(embeddedText(keys) ?? '');
}

/** Whether coordinates are longitudes and latitudes. */
export function isGeographic(keys: GeoKeys): boolean {
  const embedded = embeddedFacts(keys);
  if (embedded) return embedded.kind === 'geographic';
  const model = numberOf(keys, KEY.modelType);
  return (
    model === MODEL.geographic || (model === undefined && keys.has(KEY.geographicType) && !keys.has(KEY.projectedType))
  );
}

/** Nothing if the keys do not say. */
export function metresPerUnit(keys: GeoKeys): number | undefined {
  const code = codeOf(keys, KEY.projectedType) ?? 0;
  // GeoTIFF 1.1 leaves out the unit of a coded system. WGS 84's UTM zones and Web Mercator are known to be in metres.
  const implied = (code > 32600 && code <= 32761) || code === 3857 ? 1 : undefined;
  const stated = METRES[codeOf(keys, KEY.linearUnits) ?? 0] ?? numberOf(keys, KEY.linearUnitSize);
  return embeddedFacts(keys)?.unit ?? stated ?? implied;
}

/** Nothing if the keys do not say, or name a unit that is unknown here. */
export function statedRadians(keys: GeoKeys): number | undefined {
  return RADIANS[codeOf(keys, KEY.angularUnits) ?? 0] ?? numberOf(keys, KEY.angularUnitSize);
}

/** The unit of a system that states none: degrees, but for the old French systems that count in grads. */
export function usualRadians(keys: GeoKeys): number {
  return [4807, 4810, 4811, 4816, 4821, 4901, 4902].includes(codeOf(keys, KEY.geographicType) ?? 0)
    ? Math.PI / 200
    : DEGREE;
}

export function radiansPerUnit(keys: GeoKeys): number {
  return (isGeographic(keys) ? embeddedFacts(keys)?.unit : undefined) ?? statedRadians(keys) ?? usualRadians(keys);
}

export interface Ellipsoid {
  radius: number;
  /** 0 for a sphere. */
  inverseFlattening: number;
}

export const WGS_84: Ellipsoid = { radius: 6378137, inverseFlattening: 298.257223563 };
const GRS_80: Ellipsoid = { radius: 6378137, inverseFlattening: 298.257222101 };
/** The commonest datums, by their codes. */
export const DATUMS: Record<number, Ellipsoid & { name: string }> = {
  6326: { name: 'WGS_1984', ...WGS_84 },
  6269: { name: 'North_American_Datum_1983', ...GRS_80 },
  6258: { name: 'European_Terrestrial_Reference_System_1989', ...GRS_80 },
  6283: { name: 'Geocentric_Datum_of_Australia_1994', ...GRS_80 },
  6267: { name: 'North_American_Datum_1927', radius: 6378206.4, inverseFlattening: 294.978698213898 },
};

/** Among the older codes, but for three, a datum's is 2000 more than that of its geographic system. */
export function datumCodeOf(keys: GeoKeys): number | undefined {
  const system = codeOf(keys, KEY.geographicType) ?? 0;
  const older =
    (system >= 4001 && system <= 4019) || (system >= 4120 && system <= 4326) || (system >= 4600 && system <= 4821);
  return codeOf(keys, KEY.datum) ?? (older && ![4617, 4662, 4669].includes(system) ? system + 2000 : undefined);
}

export function ellipsoidWithAxes(radius: number, minor = radius): Ellipsoid {
  return { radius, inverseFlattening: minor === radius ? 0 : radius / (radius - minor) };
}

/** The ellipsoid that the keys give in numbers. */
export function statedEllipsoid(keys: GeoKeys): Ellipsoid | undefined {
  const [radius, inverseFlattening] = [KEY.semiMajorAxis, KEY.inverseFlattening].map((key) => numberOf(keys, key));
  if (radius === undefined) return undefined;
  if (inverseFlattening !== undefined) return { radius, inverseFlattening };
  return ellipsoidWithAxes(radius, numberOf(keys, KEY.semiMinorAxis));
}

/** As far as it is known without the EPSG registry. */
export function ellipsoidOf(keys: GeoKeys): Ellipsoid | undefined {
  return embeddedFacts(keys)?.ellipsoid ?? DATUMS[datumCodeOf(keys) ?? 0] ?? statedEllipsoid(keys);
}

/** The ellipsoid's area for each square radian, at a latitude in radians. */
export function areaElement({ radius, inverseFlattening }: Ellipsoid, latitude: number): number {
  const axisRatioSquared = inverseFlattening ? (1 - 1 / inverseFlattening) ** 2 : 1;
  const shrink = 1 - (1 - axisRatioSquared) * Math.sin(latitude) ** 2;
  return (radius ** 2 * axisRatioSquared * Math.abs(Math.cos(latitude))) / shrink ** 2;
}
