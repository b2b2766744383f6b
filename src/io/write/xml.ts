// XML as we write it, and the two documents that a TIFF of ours can carry.
import type { SampleType } from '../../core/raster/samples.js';
import type { RasterLayout } from './layout.js';
import { lengthUnit } from './units.js';

const OME_SCHEMA = 'http://www.openmicroscopy.org/Schemas/OME/2016-06';
const OME_TYPES: Record<SampleType, string> = {
  u8: 'uint8',
  i8: 'int8',
  u16: 'uint16',
  i16: 'int16',
  u32: 'uint32',
  i32: 'int32',
  f32: 'float',
  f64: 'double',
};

type Attributes = Record<string, string | number | undefined>;

/** Also keeps the text ASCII, as a TIFF tag should be. */
export function escaped(text: string): string {
  return text.replace(/[<>&"]|[^ -~]/gu, (character) => (character < ' ' ? ' ' : `&#${character.codePointAt(0)};`));
}

export function element(name: string, attributes: Attributes, content = ''): string {
  const pairs = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const start = name + pairs.map(([key, value]) => ` ${key}="${escaped(String(value))}"`).join('');
  return content ? `<${start}>${content}</${name}>` : `<${start}/>`;
}

function physicalSizes({ spacing }: RasterLayout): Attributes {
  if (!spacing) return {};
  // A size with no unit would be read as micrometres.
  const unit = lengthUnit(spacing.unit)?.symbol ?? (/^pixels?$/i.test(spacing.unit) ? 'pixel' : 'reference frame');
  const sizes: Attributes = { TimeIncrement: spacing.frameSeconds };
  for (const [axis, size] of Object.entries({ X: spacing.x, Y: spacing.y, Z: spacing.z }))
    if (size && size > 0) Object.assign(sizes, { [`PhysicalSize${axis}`]: size, [`PhysicalSize${axis}Unit`]: unit });
  return sizes;
}

function pageRuns({ depth, bands, frames }: RasterLayout, bandsTogether: boolean): string {
  const pages = depth * bands * frames;
  if (!bandsTogether || bands === 1 || depth === 1) return element('TiffData', { IFD: 0, PlaneCount: pages });
  return Array.from({ length: pages }, (_, IFD) => {
    const [FirstC, FirstZ, FirstT] = [IFD % bands, Math.floor(IFD / bands) % depth, Math.floor(IFD / bands / depth)];
    return element('TiffData', { IFD, FirstC, FirstZ, FirstT, PlaneCount: 1 });
  }).join('');
}

/** Describes an array in (frame, band, z) order. Its pages are in that order too, or else in (frame, z, band) order. */
export function omeXml(layout: RasterLayout, bandsTogether: boolean): string {
  const { width, height, depth, bands, frames, type, bandNames } = layout;
  const channels = Array.from({ length: bands }, (_, band) =>
    element('Channel', { ID: `Channel:0:${band}`, Name: bandNames?.[band], SamplesPerPixel: 1 }),
  );
  const sizes = { SizeX: width, SizeY: height, SizeZ: depth, SizeC: bands, SizeT: frames };
  const pixels = element(
    'Pixels',
    {
      ID: 'Pixels:0',
      DimensionOrder: 'XYZCT',
      Type: OME_TYPES[type],
      BigEndian: 'false',
      ...sizes,
      ...physicalSizes(layout),
    },
    channels.join('') + pageRuns(layout, bandsTogether),
  );
  const root = {
    xmlns: OME_SCHEMA,
    'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
    'xsi:schemaLocation': `${OME_SCHEMA} ${OME_SCHEMA}/ome.xsd`,
    Creator: 'Ultrashed',
  };
  return `<?xml version="1.0" encoding="UTF-8"?>${element('OME', root, element('Image', { ID: 'Image:0' }, pixels))}`;
}

/** Names the bands for GDAL, which unescapes the text of an item twice. */
export function gdalXml(bandNames: string[]): string {
  const items = bandNames.map((name, sample) =>
    element('Item', { name: 'DESCRIPTION', sample, role: 'description' }, escaped(escaped(name))),
  );
  return element('GDALMetadata', {}, items.join(''));
}
