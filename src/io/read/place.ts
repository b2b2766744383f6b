import type { StatedPlace } from './gdal-metadata.js';
import type { Contents } from './source.js';

/** Georeferences a file's contents by what is stated outside GeoTIFF tags. Whatever that leaves out stays as it is. */
export async function placed(contents: Contents, place: StatedPlace): Promise<Contents> {
  if (!place.transform && !place.points && !place.crs) return contents;
  const { georeferenceFrom } = await import('../../core/geo/georeference.js');
  const { georeference, warning } = await georeferenceFrom(place, contents.georeference);
  return { ...contents, georeference, warnings: [...contents.warnings, ...(warning ? [warning] : [])] };
}
