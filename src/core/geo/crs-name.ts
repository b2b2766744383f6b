// GeoTIFF keys to a name that GDAL reads: an EPSG code where there is one, else well-known text (WKT 1).
import {
  codeOf,
  DATUMS,
  datumCodeOf,
  ellipsoidOf,
  type GeoKeys,
  isGeographic,
  KEY,
  metresPerUnit,
  numberOf,
  radiansPerUnit,
  textOf,
} from './geokeys.js';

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
type Method = [name: string, ...parameters: (keyof typeof PARAMETERS)[]];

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

function quoted(name: string): string {
  return `"${name.replaceAll('"', "'") || 'unknown'}"`;
}

/** Nothing if the keys do not say enough. */
export function crsName(keys: GeoKeys): string | undefined {
  const geographic = isGeographic(keys);
  const code = codeOf(keys, geographic ? KEY.geographicType : KEY.projectedType);
  // GeoJSON has the longitude first, which is what this name says and EPSG's does not.
  if (code === 4326) return 'urn:ogc:def:crs:OGC:1.3:CRS84';
  if (code) return `urn:ogc:def:crs:EPSG::${code}`;
  // GDAL and ArcGIS put the whole text in a citation when GeoTIFF has no code for the method.
  const embedded = /ESRI PE String = (.*\])/s.exec(
    textOf(keys, KEY.projectedCitation) + textOf(keys, KEY.geographicCitation),
  );
  return embedded?.[1] ?? (geographic ? geographicText(keys) : projectedText(keys));
}

function geographicText(keys: GeoKeys): string | undefined {
  const ellipsoid = ellipsoidOf(keys);
  if (!ellipsoid) return undefined;
  const shift = keys.get(KEY.toWgs84);
  const toWgs84 = Array.isArray(shift) ? `,TOWGS84[${[...shift, 0, 0, 0, 0].slice(0, 7)}]` : '';
  const spheroid = `SPHEROID["unknown",${ellipsoid.radius},${ellipsoid.inverseFlattening}]`;
  const meridian = numberOf(keys, KEY.primeMeridian) ?? 0;
  const radians = radiansPerUnit(keys);
  const parts = [
    quoted(/GCS Name = ([^|]+)/.exec(textOf(keys, KEY.geographicCitation))?.[1] ?? ''),
    `DATUM[${quoted(datumName(keys))},${spheroid}${toWgs84}]`,
    `PRIMEM["${meridian ? 'unknown' : 'Greenwich'}",${meridian}]`,
    `UNIT["${Math.abs(radians * 180 - Math.PI) < 1e-9 ? 'degree' : 'unknown'}",${radians}]`,
  ];
  return `GEOGCS[${parts}]`;
}

/** A UTM zone has a code of its own, and no parameters in the file. */
function withZoneSpelledOut(keys: GeoKeys): GeoKeys {
  const code = codeOf(keys, KEY.projection) ?? 0;
  const zone = code % 100;
  if (![16000, 16100].includes(code - zone) || zone < 1 || zone > 60) return keys;
  const values = { [KEY.method]: 1, 3080: zone * 6 - 183, 3082: 500_000, 3083: code > 16100 ? 1e7 : 0, 3092: 0.9996 };
  return new Map([...keys, ...Object.entries(values).map(([key, value]): [number, number[]] => [+key, [value]])]);
}

function projectedText(stored: GeoKeys): string | undefined {
  const keys = withZoneSpelledOut(stored);
  const code = numberOf(keys, KEY.method) ?? 0;
  const method = code === 7 && keys.has(PARAMETERS.standard_parallel_1[0]) ? MERCATOR_2SP : METHODS[code];
  const base = geographicText(keys);
  const metres = metresPerUnit(keys) ?? (keys.has(KEY.linearUnits) ? undefined : 1);
  if (!method || !base || !metres) return undefined;
  const [name, ...own] = method;
  const parameters = [...own, 'false_easting' as const, 'false_northing' as const].map(
    (parameter) =>
      `PARAMETER["${parameter}",${numberOf(keys, ...PARAMETERS[parameter]) ?? (parameter === 'scale_factor' ? 1 : 0)}]`,
  );
  const unit = `UNIT["${metres === 1 ? 'metre' : 'unknown'}",${metres}]`;
  return `PROJCS[${quoted(textOf(keys, KEY.citation))},${base},PROJECTION["${name}"],${parameters},${unit}]`;
}

function datumName(keys: GeoKeys): string {
  return (
    DATUMS[datumCodeOf(keys) ?? 0]?.name ?? /Datum = ([^|]+)/.exec(textOf(keys, KEY.geographicCitation))?.[1] ?? ''
  );
}
