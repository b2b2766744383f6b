// The coordinate system that GeoTIFF keys define, part by part. Whatever is unknown or in dispute makes it `Unclear`.
import {
  codeOf,
  DATUMS,
  DEGREE,
  datumCodeOf,
  type Ellipsoid,
  type GeoKeys,
  isGeographic,
  KEY,
  METRES,
  metresPerUnit,
  numberOf,
  statedEllipsoid,
  statedRadians,
  textOf,
  usualRadians,
} from './geokeys.js';
import { type Projection, projectionOf, registeredProjection } from './methods.js';
import { type Entry, lookUp, WEB_MERCATOR } from './registry.js';

/** Its message says what about the keys is unclear. */
export class Unclear extends Error {}

export interface Datum {
  name: string;
  code?: number;
  ellipsoid: Ellipsoid;
  /** In degrees east of Greenwich. */
  meridian: number;
  toWgs84?: number[];
}

/** A system with a code may lack the other parts, since the code says it all. */
export interface System {
  code?: number;
  geographic: boolean;
  datum?: Datum;
  projection?: Projection;
  /** Of the coordinates: in radians if they are angles, else in metres. */
  unit: number;
}

/** Degrees east of Greenwich, by code. */
const MERIDIANS: Record<number, number> = {
  8901: 0,
  8902: -(9 + 7 / 60 + 54.862 / 3600),
  8903: 2.33722917,
  8904: -(74 + 4 / 60 + 51.3 / 3600),
  8905: -3.687375,
  8906: 12 + 27 / 60 + 8.4 / 3600,
  8907: 7 + 26 / 60 + 22.5 / 3600,
  8908: 106 + 48 / 60 + 27.79 / 3600,
  8909: -(17 + 40 / 60),
  8910: 4.367975,
  8911: 18 + 3 / 60 + 29.8 / 3600,
  8912: 23.7163375,
  8913: 10 + 43 / 60 + 22.5 / 3600,
};

function unclear(what: string): never {
  throw new Unclear(what);
}

export function near(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(b));
}

function sameEllipsoid(a: Ellipsoid, b: Ellipsoid): boolean {
  const minor = ({ radius, inverseFlattening }: Ellipsoid): number =>
    radius * (1 - 1 / (inverseFlattening || Infinity));
  return near(a.radius, b.radius) && near(minor(a), minor(b));
}

function sameProjection(a: Projection, b: Projection): boolean {
  return a.method === b.method && a.parameters.every(([, value], at) => near(value, b.parameters[at][1]));
}

async function entryUnder(keys: GeoKeys, key: number, kind: Parameters<typeof lookUp>[0]): Promise<Entry | undefined> {
  const code = codeOf(keys, key);
  return code ? ((await lookUp(kind, code)) ?? unclear(`its ${kind} has the unknown code ${code}`)) : undefined;
}

function angularUnit(keys: GeoKeys): number {
  const usual = usualRadians(keys);
  const stated = statedRadians(keys) ?? (keys.has(KEY.angularUnits) ? unclear('its unit of angle is unknown') : usual);
  if (codeOf(keys, KEY.geographicType) && !near(stated, usual)) unclear('its unit of angle is not that of its code');
  return stated;
}

function statedMeridian(keys: GeoKeys): number | undefined {
  const code = codeOf(keys, KEY.primeMeridianCode);
  const longitude = code
    ? (MERIDIANS[code] ?? unclear(`its prime meridian has the unknown code ${code}`))
    : numberOf(keys, KEY.primeMeridian);
  if (!longitude || near(angularUnit(keys), DEGREE)) return longitude;
  return codeOf(keys, KEY.geographicType) ? undefined : unclear('programs differ on the unit of its prime meridian');
}

function datumOfEntry({ ellipsoid, terms, datum: code }: Entry): Datum | undefined {
  return ellipsoid && { name: DATUMS[code ?? 0]?.name ?? 'unknown', code, ellipsoid, meridian: Number(terms.pm ?? 0) };
}

/** Nothing if the keys have no word of it. */
async function datumOf(keys: GeoKeys): Promise<Datum | undefined> {
  if ((codeOf(keys, KEY.axisUnits) ?? 9001) !== 9001 && statedEllipsoid(keys))
    unclear('its ellipsoid is not in metres');
  const entry = (await entryUnder(keys, KEY.geographicType, 'system')) ?? (await entryUnder(keys, KEY.datum, 'datum'));
  const ellipsoid = statedEllipsoid(keys) ?? (await entryUnder(keys, KEY.ellipsoid, 'ellipsoid'))?.ellipsoid;
  const meridian = statedMeridian(keys);
  const shift = keys.get(KEY.toWgs84);
  const toWgs84 = Array.isArray(shift) ? [...shift, 0, 0, 0, 0].slice(0, 7) : undefined;
  const coded = entry && datumOfEntry({ ...entry, datum: datumCodeOf(keys) });
  if (!coded) {
    const name = /Datum = ([^|]+)/.exec(textOf(keys, KEY.geographicCitation))?.[1] ?? 'unknown';
    return ellipsoid && { name, ellipsoid, meridian: meridian ?? 0, toWgs84 };
  }
  if (ellipsoid && !sameEllipsoid(ellipsoid, coded.ellipsoid)) unclear('its ellipsoid is not that of its datum');
  if (meridian !== undefined && !near(meridian, coded.meridian)) unclear('its prime meridian is not that of its datum');
  return { ...coded, toWgs84 };
}

/** A datum that has a code, but none that we know, would pass for any other on its ellipsoid. */
function identified(datum: Datum | undefined, keys: GeoKeys): Datum {
  if (!datum) unclear('it has no datum');
  if (!datum.code && codeOf(keys, KEY.geographicType)) unclear('its datum is given only by the code of another system');
  return datum;
}

function linearUnit(keys: GeoKeys, usual: number): number {
  const metres = metresPerUnit(keys) ?? (keys.has(KEY.linearUnits) ? undefined : usual);
  return metres && metres > 0 ? metres : unclear('its unit of length is unknown');
}

/** Nothing if the keys have no word of it. */
async function ownProjection(keys: GeoKeys, metres: number): Promise<Projection | undefined> {
  if (keys.has(KEY.method)) {
    if (!near(angularUnit(keys), DEGREE) || (codeOf(keys, KEY.azimuthUnits) ?? 9102) !== 9102)
      unclear('its angles are not in degrees, and programs differ on the unit of its parameters');
    return projectionOf(keys) ?? unclear(`its projection has the unknown method ${numberOf(keys, KEY.method)}`);
  }
  const entry = await entryUnder(keys, KEY.projection, 'projection');
  if (entry && !near(angularUnit(keys), DEGREE)) unclear('its angles are not in degrees');
  return entry && (registeredProjection(entry.terms, metres) ?? unclear('its projection cannot be spelled out'));
}

/** Whether a unit is the metre, the foot or the US survey foot. */
function isCommon(metres: number): boolean {
  return [9001, 9002, 9003].some((code) => near(metres, METRES[code]));
}

/** Other keys may repeat what a code stands for. Only the unit may differ from it. */
async function codedProjected(keys: GeoKeys, code: number): Promise<System> {
  const entry = await lookUp('system', code);
  if (!entry) return { code, geographic: false, unit: metresPerUnit(keys) ?? 1 };
  const usual = Number(entry.terms.to_meter ?? 1);
  if (!isCommon(usual)) {
    // The registry has some of the rare units wrong, so all that it tells here is that the unit is a rare one.
    if (isCommon(metresPerUnit(keys) ?? 0)) unclear(`its unit is not that of EPSG:${code}`);
    return { code, geographic: false, unit: metresPerUnit(keys) ?? usual };
  }
  const unit = linearUnit(keys, usual);
  const [datum, projection] = [datumOfEntry(entry), registeredProjection(entry.terms, unit)];
  const [statedDatum, stated] = [await datumOf(keys), await ownProjection(keys, unit)];
  // Writers give either the sphere or the ellipsoid for a projection that puts one in the place of the other.
  const comparable = statedDatum && datum?.ellipsoid.inverseFlattening && code !== WEB_MERCATOR;
  const otherDatum = statedDatum?.code && datum?.code && statedDatum.code !== datum.code;
  if (otherDatum || (comparable && !sameEllipsoid(statedDatum.ellipsoid, datum.ellipsoid)))
    unclear(`its datum is not that of EPSG:${code}`);
  if (stated && projection && !sameProjection(stated, projection))
    unclear(`its projection is not that of EPSG:${code}`);
  if (near(unit, usual)) return { code, geographic: false, datum, projection, unit };
  const named = datum?.code ? datum : statedDatum;
  if (!named?.code || !projection || code === WEB_MERCATOR) unclear(`its unit is not that of EPSG:${code}`);
  return { geographic: false, datum: named, projection, unit };
}

/** Nothing if the keys name no system at all. Throws `Unclear`. */
export async function systemOf(keys: GeoKeys): Promise<System | undefined> {
  if (![...keys.keys()].some((key) => key >= KEY.geographicType && key <= KEY.method && key !== KEY.angularUnits))
    return undefined;
  if (isGeographic(keys)) {
    const [code, unit] = [codeOf(keys, KEY.geographicType), angularUnit(keys)];
    if (code && !(await lookUp('system', code))) return { code, geographic: true, unit };
    const datum = await datumOf(keys);
    return { code, geographic: true, datum: code ? datum : identified(datum, keys), unit };
  }
  const code = codeOf(keys, KEY.projectedType);
  if (code) return codedProjected(keys, code);
  const unit = linearUnit(keys, 1);
  const projection = (await ownProjection(keys, unit)) ?? unclear('it has no projection');
  return { geographic: false, datum: identified(await datumOf(keys), keys), projection, unit };
}
