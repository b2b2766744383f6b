// GeoTIFF tags for a placement that came in another form: a world file, an .aux.xml, a VRT or a JPEG 2000 box.
import type { Georeference } from '../raster/placement.js';
import {
  EMBEDDED,
  type GeoKeys,
  geoKeyTags,
  KEY,
  METRES,
  MODEL,
  numberOf,
  PIXEL_IS_POINT,
  readGeoKeys,
  USER_DEFINED,
} from './geokeys.js';
import { lookUp } from './registry.js';
import { near } from './system.js';
import { wktFacts } from './wkt.js';

interface GivenPlacement {
  /** GDAL's geotransform: x = t[0] + column·t[1] + row·t[2] and y = t[3] + column·t[4] + row·t[5], from a pixel's corner. */
  transform?: number[];
  /** Control points, for an image without a transform. */
  points?: { column: number; row: number; x: number; y: number }[];
  /** An EPSG code, as a number, `EPSG:4326` or OGC's URN or URL, or well-known text. */
  crs?: number | string;
}

const PIXEL_IS_AREA = 1;

function codeIn(name: string): number | undefined {
  if (/^(urn:|https?:|OGC:)\S*CRS:?84$/i.test(name)) return 4326;
  return Number(/^(?:(?:urn:\S*:|https?:\S*\/)?EPSG(?:[:/][\d.]*)?[:/])?(\d+)$/i.exec(name)?.[1]) || undefined;
}

function codedKeys(code: number, geographic: boolean, metres: number | undefined): GeoKeys {
  const keys: GeoKeys = new Map([
    [KEY.modelType, [geographic ? MODEL.geographic : MODEL.projected]],
    [geographic ? KEY.geographicType : KEY.projectedType, [code]],
  ]);
  const unit = Object.keys(METRES).find((unit) => near(METRES[Number(unit)], metres ?? 0));
  return !geographic && unit ? keys.set(KEY.linearUnits, [Number(unit)]) : keys;
}

/** Nothing if the name is not understood. Text without a code is kept whole, so that nothing of it is lost. */
export async function keysOfCrs(crs: number | string): Promise<GeoKeys | undefined> {
  const name = String(crs).trim();
  const facts = wktFacts(name);
  const code = facts?.code ?? codeIn(name) ?? USER_DEFINED;
  if (facts && facts.kind !== 'other' && code < USER_DEFINED)
    return codedKeys(code, facts.kind === 'geographic', facts.unit);
  if (facts)
    return new Map<number, number[] | string>([
      [KEY.modelType, [USER_DEFINED]],
      [KEY.projectedCitation, EMBEDDED + name],
    ]);
  const terms = code < USER_DEFINED ? (await lookUp('system', code))?.terms : undefined;
  return terms && codedKeys(code, terms.proj === 'longlat', Number(terms.to_meter ?? 1));
}

/** `half` is 0.5 where the tags are to speak of the centres of pixels. */
function positionTags({ transform, points }: GivenPlacement, half: number): Georeference | undefined {
  if (!transform)
    return points?.length
      ? { tiepoints: points.flatMap(({ column, row, x, y }) => [column - half, row - half, 0, x, y, 0]) }
      : undefined;
  const [, a, b, , d, e] = transform;
  const [x, y] = [transform[0] + half * (a + b), transform[3] + half * (d + e)];
  if (b === 0 && d === 0 && a > 0 && e < 0) return { pixelScale: [a, -e, 0], tiepoints: [0, 0, 0, x, y, 0] };
  return { transformation: [a, b, 0, x, d, e, 0, y, 0, 0, 0, 0, 0, 0, 0, 1] };
}

/** What is not given, or cannot be used, is kept from `base`. */
export async function georeferenceFrom(
  given: GivenPlacement,
  base: Georeference = {},
): Promise<{ georeference: Georeference; warning?: string }> {
  const { pixelScale, tiepoints, transformation, rpcCoefficients, ...system } = base;
  const rasterType = numberOf(readGeoKeys(base), KEY.rasterType) ?? PIXEL_IS_AREA;
  const keys = given.crs ? await keysOfCrs(given.crs) : undefined;
  const t = given.transform;
  const broken = t && !(t.length === 6 && t.every(Number.isFinite) && t[1] * t[5] !== t[2] * t[4]);
  const position = broken ? undefined : positionTags(given, rasterType === PIXEL_IS_POINT ? 0.5 : 0);
  const tags = {
    ...(position ?? { pixelScale, tiepoints, transformation }),
    ...(keys ? geoKeyTags(keys.set(KEY.rasterType, [rasterType])) : system),
    rpcCoefficients,
  };
  const faults = [
    broken && `its geotransform (${t.slice(0, 6).join(', ')}) places no image`,
    given.crs &&
      !keys &&
      `its coordinate system ${JSON.stringify(String(given.crs).slice(0, 60))} is neither a known EPSG code nor WKT`,
  ].filter(Boolean);
  return {
    georeference: Object.fromEntries(Object.entries(tags).filter(([, value]) => value !== undefined)),
    ...(faults.length > 0 && {
      warning: `${faults.join(' and ')}, so the outputs are without that; set it with gdal_edit.py`,
    }),
  };
}
