// Between a map and the globe, through proj4js, which is loaded on first use.
import { systemText } from './crs.js';
import { DEGREE, type Ellipsoid, embeddedText, type GeoKeys, WGS_84 } from './geokeys.js';
import type { Point } from './ground.js';
import { lookUp } from './registry.js';
import { near, type System, systemOf, Unclear } from './system.js';
import { wktFacts } from './wkt.js';

/** Longitudes are from Greenwich, and in degrees as latitudes are. What has no place is NaN. */
export interface Globe {
  fromMap(point: Point): Point;
  toMap(point: Point): Point;
  ellipsoid: Ellipsoid;
  /** In metres, unless the map's coordinates are angles. */
  unit: number;
  /** False if distances and areas are right, but the origin may not be. */
  placed: boolean;
  /** Whether the globe is WGS 84 to within a few metres. If not, it is the map's own datum. */
  wgs84: boolean;
  /** Whether it is an equidistant cylindrical map of an ellipsoid, which older programs compute as if on a sphere. */
  disputed?: boolean;
}

const NEAR_WGS_84 = [6326, 6269, 6258, 6283];
const NOWHERE: Point = [Number.NaN, Number.NaN];
/** Methods that proj4js knows under other names. */
const ALIASES: Record<string, string> = {
  Cylindrical_Equal_Area: 'cea',
  Gnomonic: 'gnom',
  Mercator_2SP: 'merc',
  Stereographic: 'stere',
};
/** proj4js gives a parsed definition only if it may keep it under a name. */
const PARSED = 'ultrashed';
const BACKWARDS = 'Transverse_Mercator_South_Orientated';

type Conversions = Pick<Globe, 'fromMap' | 'toMap' | 'disputed'>;

/** Nothing if proj4js does not know the method. */
async function conversions(definition: string): Promise<Conversions | undefined> {
  const { default: proj4 } = await import('proj4');
  const sign = definition.includes(BACKWARDS) ? -1 : 1;
  const turned = ([x, y]: Point): Point => [sign * x, sign * y];
  const guarded = (convert: (point: Point) => Point) => (point: Point) => {
    try {
      return convert(point) ?? NOWHERE;
    } catch {
      return NOWHERE;
    }
  };
  try {
    const renamed = definition.replace(/(?<=PROJECTION\[")\w+/, (method) => ALIASES[method] ?? method);
    proj4.defs(PARSED, renamed);
    // In text, it overlooks the parallel of true scale of these two.
    const parsed = proj4.defs(PARSED);
    if (/^(cea|merc)/i.test(parsed.projName ?? '')) parsed.lat_ts ??= parsed.lat1;
    // At a pole, that parallel would take the place of the scale factor.
    if (near(Math.abs(parsed.lat_ts ?? 0), Math.PI / 2)) parsed.lat_ts = undefined;
    const { forward, inverse } = proj4('EPSG:4326', PARSED);
    const { names, es } = new proj4.Proj(PARSED) as { names?: string[]; es?: number };
    return {
      toMap: guarded((point) => turned(forward(point))),
      fromMap: guarded((point) => inverse(turned(point))),
      disputed: names?.includes('eqc') && Boolean(es),
    };
  } catch {
    return undefined;
  }
}

function angles(radians: number, meridian: number): Conversions {
  const degrees = radians / DEGREE;
  return {
    fromMap: ([x, y]) => [x * degrees + meridian, y * degrees],
    toMap: ([x, y]) => [(x - meridian) / degrees, y / degrees],
  };
}

async function globeOfText(text: string): Promise<Globe | undefined> {
  const { ellipsoid, unit = 1, kind } = wktFacts(text) ?? {};
  const converted = kind !== 'other' && ellipsoid && (await conversions(text));
  const wgs84 = /TOWGS84|WGS.?(19)?84|World Geodetic System 1984/.test(text);
  // proj4js takes all angles for degrees.
  const placed = kind === 'projected' || near(unit, DEGREE);
  return converted ? { ...converted, ellipsoid, unit, placed, wgs84 } : undefined;
}

async function globeOfSystem(system: System): Promise<Globe | undefined> {
  const { code, geographic, datum, unit } = system;
  if (!datum) return undefined;
  const { ellipsoid, meridian, toWgs84 } = datum;
  const unshifted = datum.code
    ? NEAR_WGS_84.includes(datum.code)
    : near(ellipsoid.inverseFlattening, WGS_84.inverseFlattening);
  if (geographic) return { ...angles(unit, meridian), ellipsoid, unit, placed: true, wgs84: unshifted };
  const text = systemText(system, new Map());
  const { axis: _, ...terms } = (text ? undefined : await lookUp('system', code ?? 0))?.terms ?? {};
  const listed = Object.entries(terms).map(([name, value]) => `+${name}=${value}`);
  const converted = await conversions(text ?? listed.join(' '));
  return converted && { ...converted, ellipsoid, unit, placed: Boolean(text), wgs84: unshifted || Boolean(toWgs84) };
}

/** Nothing if the keys name no system, or one that cannot be computed here. */
export async function globeOf(keys: GeoKeys): Promise<Globe | undefined> {
  const text = embeddedText(keys);
  if (text) return globeOfText(text);
  try {
    const system = await systemOf(keys);
    return system && (await globeOfSystem(system));
  } catch (error) {
    if (error instanceof Unclear) return undefined;
    throw error;
  }
}
