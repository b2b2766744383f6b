// Map projections: GeoTIFF's numbers for the methods and their parameters, and their names in well-known text (WKT 1).
import { type GeoKeys, KEY, numberOf } from './geokeys.js';

const LATITUDE = [3081, 3085, 3089];
const LONGITUDE = [3095, 3080, 3084, 3088];

/** Writers differ on which of several like keys holds a parameter, so each is looked for under all of them. */
const PARAMETERS = {
  latitude_of_origin: LATITUDE,
  latitude_of_center: LATITUDE,
  central_meridian: LONGITUDE,
  longitude_of_center: LONGITUDE,
  standard_parallel_1: [3078],
  standard_parallel_2: [3079],
  scale_factor: [3092, 3093],
  azimuth: [3094],
  rectified_grid_angle: [3096, 3094],
  false_easting: [3082, 3086, 3090],
  false_northing: [3083, 3087, 3091],
};
type Parameter = keyof typeof PARAMETERS;
type Method = [name: string, ...parameters: Parameter[]];

const ORIGIN = ['latitude_of_origin', 'central_meridian'] as const;
const CENTRE = ['latitude_of_center', 'longitude_of_center'] as const;
const PARALLELS = ['standard_parallel_1', 'standard_parallel_2'] as const;
const OBLIQUE = [...CENTRE, 'azimuth', 'rectified_grid_angle', 'scale_factor'] as const;
const MERCATOR_2SP: Method = ['Mercator_2SP', 'standard_parallel_1', 'central_meridian'];
const METHODS: Record<number, Method> = {
  1: ['Transverse_Mercator', ...ORIGIN, 'scale_factor'],
  3: ['Hotine_Oblique_Mercator', ...OBLIQUE],
  7: ['Mercator_1SP', ...ORIGIN, 'scale_factor'],
  8: ['Lambert_Conformal_Conic_2SP', ...ORIGIN, ...PARALLELS],
  9: ['Lambert_Conformal_Conic_1SP', ...ORIGIN, 'scale_factor'],
  10: ['Lambert_Azimuthal_Equal_Area', ...CENTRE],
  11: ['Albers_Conic_Equal_Area', ...CENTRE, ...PARALLELS],
  12: ['Azimuthal_Equidistant', ...CENTRE],
  13: ['Equidistant_Conic', ...CENTRE, ...PARALLELS],
  14: ['Stereographic', ...ORIGIN, 'scale_factor'],
  15: ['Polar_Stereographic', ...ORIGIN, 'scale_factor'],
  16: ['Oblique_Stereographic', ...ORIGIN, 'scale_factor'],
  17: ['Equirectangular', ...ORIGIN, 'standard_parallel_1'],
  18: ['Cassini_Soldner', ...ORIGIN],
  19: ['Gnomonic', ...ORIGIN],
  20: ['Miller_Cylindrical', ...CENTRE],
  21: ['Orthographic', ...ORIGIN],
  22: ['Polyconic', ...ORIGIN],
  23: ['Robinson', 'longitude_of_center'],
  24: ['Sinusoidal', 'longitude_of_center'],
  25: ['VanDerGrinten', 'central_meridian'],
  26: ['New_Zealand_Map_Grid', ...ORIGIN],
  27: ['Transverse_Mercator_South_Orientated', ...ORIGIN, 'scale_factor'],
  28: ['Cylindrical_Equal_Area', 'standard_parallel_1', 'central_meridian'],
  9815: ['Hotine_Oblique_Mercator_Azimuth_Center', ...OBLIQUE],
};

export interface Projection {
  method: string;
  /** In the order of the text. Angles are in degrees, and lengths in the unit of the map. */
  parameters: [Parameter, number][];
}

/** Nothing if the keys name no method, or one that is unknown here. */
export function projectionOf(keys: GeoKeys): Projection | undefined {
  const code = numberOf(keys, KEY.method) ?? 0;
  const known = code === 7 && keys.has(PARAMETERS.standard_parallel_1[0]) ? MERCATOR_2SP : METHODS[code];
  if (!known) return undefined;
  const [method, ...own] = known;
  const parameters = [...own, 'false_easting' as const, 'false_northing' as const].map((name): [Parameter, number] => [
    name,
    numberOf(keys, ...PARAMETERS[name]) ?? (name === 'scale_factor' ? 1 : 0),
  ]);
  return { method, parameters };
}

/** A definition in PROJ's terms, such as `{ proj: 'tmerc', lon_0: '15' }`. */
export type ProjTerms = Record<string, string | undefined>;

function methodNumber({ proj, axis = 'en', lat_0, lat_2, alpha }: ProjTerms): number | undefined {
  if (proj === 'tmerc' && axis.startsWith('ws')) return 27;
  if (!/^(en|ne)/.test(axis)) return undefined;
  if (proj === 'lcc') return lat_2 === undefined ? 9 : 8;
  if (proj === 'stere') return Math.abs(Number(lat_0)) === 90 ? 15 : undefined;
  // The registry does not say where an oblique Mercator has its origin, but for those that run east it is the centre.
  if (proj === 'omerc') return alpha === '90' ? 9815 : undefined;
  return { tmerc: 1, merc: 7, laea: 10, aea: 11, sterea: 16, eqc: 17, cass: 18, poly: 22, nzmg: 26, cea: 28 }[
    proj ?? ''
  ];
}

/** The projection of an entry of the registry, if that says enough to spell it out. */
export function registeredProjection(terms: ProjTerms, metres: number): Projection | undefined {
  const method = methodNumber(terms);
  const parallel = Number(terms.lat_ts) ? terms.lat_ts : terms.lat_1;
  const values = {
    [KEY.method]: method,
    3078: parallel,
    3079: terms.lat_2,
    3080: terms.lonc ?? terms.lon_0,
    3081: method === 15 ? (parallel ?? terms.lat_0) : terms.lat_0,
    3082: Number(terms.x_0 ?? 0) / metres,
    3083: Number(terms.y_0 ?? 0) / metres,
    3092: terms.k_0,
    3094: terms.alpha,
    3096: terms.gamma,
  };
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return projectionOf(new Map(given.map(([key, value]) => [Number(key), [Number(value)]])));
}
