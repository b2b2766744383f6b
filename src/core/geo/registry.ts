// What EPSG codes stand for. The registry is loaded on first use, and the commonest codes do not need it.
import { DATUMS, type Ellipsoid, ellipsoidWithAxes } from './geokeys.js';
import type { ProjTerms } from './methods.js';

export interface Entry {
  terms: ProjTerms;
  ellipsoid?: Ellipsoid;
  /** The code of the datum, which is known only for the commonest. */
  datum?: number;
}

/** It projects WGS 84 as if that were a sphere. */
export const WEB_MERCATOR = 3857;

/** The package's own declarations do not resolve under Node's rules. */
interface Registry {
  toProj4(keys: Record<string, number>): { proj4: string; errors: object };
}

const KEY_NAMES = {
  system: 'ProjectedCSTypeGeoKey',
  datum: 'GeogGeodeticDatumGeoKey',
  ellipsoid: 'GeogEllipsoidGeoKey',
  projection: 'ProjectionGeoKey',
};

/** Families of UTM zones: a code is the family's number plus the zone. */
const UTM = [
  { family: 32600, first: 1, last: 60, datum: 6326 },
  { family: 32700, first: 1, last: 60, datum: 6326, south: true },
  { family: 26900, first: 1, last: 23, datum: 6269 },
  { family: 26700, first: 1, last: 22, datum: 6267 },
  { family: 25800, first: 28, last: 38, datum: 6258 },
  { family: 28300, first: 48, last: 58, datum: 6283, south: true },
];

function commonSystem(code: number): Entry | undefined {
  const onDatum = (datum: number, terms: ProjTerms): Entry => ({ terms, datum, ellipsoid: DATUMS[datum] });
  if (DATUMS[code + 2000]) return onDatum(code + 2000, { proj: 'longlat' });
  if (code === WEB_MERCATOR) return onDatum(6326, { proj: 'merc' });
  const zone = code % 100;
  const utm = UTM.find(({ family, first, last }) => family === code - zone && zone >= first && zone <= last);
  if (!utm) return undefined;
  const y_0 = utm.south ? '1e7' : '0';
  return onDatum(utm.datum, { proj: 'tmerc', lon_0: `${6 * zone - 183}`, k_0: '0.9996', x_0: '500000', y_0 });
}

/** Nothing if the registry has no such code. */
export async function lookUp(kind: keyof typeof KEY_NAMES, code: number): Promise<Entry | undefined> {
  if (kind === 'datum' && DATUMS[code]) return commonSystem(code - 2000);
  const common = kind === 'system' ? commonSystem(code) : undefined;
  if (common) return common;
  const { toProj4 } = (await import('geotiff-geokeys-to-proj4')) as unknown as Registry;
  const { proj4, errors } = toProj4({ [KEY_NAMES[kind]]: code });
  if (Object.keys(errors).length > 0) return undefined;
  const terms: ProjTerms = Object.fromEntries(
    [...proj4.matchAll(/\+(\w+)=(\S+)/g)].map(([, name, text]) => [name, text]),
  );
  return { terms, ellipsoid: terms.a ? ellipsoidWithAxes(Number(terms.a), Number(terms.b ?? terms.a)) : undefined };
}
