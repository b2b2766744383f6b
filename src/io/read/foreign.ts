// Formats that are not read, each with a conversion.
import { refuse, shellWord } from './refusals.js';

const bioFormats = (name: string): string => `Bio-Formats: "bfconvert ${name} out.ome.tif"`;
const gdal = (name: string): string => `GDAL: "gdal_translate -co TILED=YES ${name} out.tif"`;
const simpleItk = (name: string): string =>
  `SimpleITK: python -c "import sys, SimpleITK as s, numpy; numpy.save('out.npy', s.GetArrayFromImage(s.ReadImage(sys.argv[1])))" ${name}`;

/** A pattern for the first bytes as Latin-1, or else for the name; what the format is called; and its converter. */
const FORMATS: [lead: RegExp | undefined, name: RegExp | undefined, string, (name: string) => string][] = [
  [/^(.{344}|.{4})n[+i][12]\0/s, /\.nii\.gz$/i, 'NIfTI', simpleItk],
  [/^NRRD000/, undefined, 'NRRD', simpleItk],
  [/^.{128}DICM/s, undefined, 'DICOM', simpleItk],
  [/^ZISRAWFILE/, undefined, "Zeiss's CZI", bioFormats],
  [/^\xda\xce\xbe\n/, undefined, "Nikon's ND2", bioFormats],
  [undefined, /\.lif$/i, "Leica's LIF", bioFormats],
  [/^.{208}MAP /s, undefined, 'MRC', bioFormats],
  [
    /^(\x89HDF\r\n|CDF.)/s,
    undefined,
    'HDF5 or netCDF',
    (name) => `GDAL, which writes a file for each array: "gdal_translate -sds ${name} out.tif"`,
  ],
  [/^EHFA_HEADER_TAG/, undefined, 'ERDAS Imagine', gdal],
  [/^NITF/, undefined, 'NITF', gdal],
  [/^BM/, undefined, 'BMP', gdal],
];

export function refuseForeign(path: string, lead: string): never {
  const [, , format, converter] = FORMATS.find(([start, name]) => start?.test(lead) || name?.test(path)) ?? [];
  if (converter) refuse(path, `it is ${format}, which is not read; convert it with ${converter(shellWord(path))}`);
  if (lead.startsWith('PK')) refuse(path, 'it is a zip archive; unpack it');
  if (lead.includes('<VRTDataset'))
    refuse(path, 'it is a VRT, which is read only as a local file named *.vrt; rename it');
  return refuse(
    path,
    'its content is not TIFF, JPEG 2000, PNG, JPEG, WebP, GIF, VRT or .npy; convert it to one of those',
  );
}
