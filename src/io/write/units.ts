/** Units of length by their symbol in OME-XML and their name in OME-Zarr, with their size and their spellings. */
const UNITS: [symbol: string, name: string, metres: number, spellings: RegExp][] = [
  ['pm', 'picometer', 1e-12, /^(pm|picomet(er|re)s?)$/],
  ['Å', 'angstrom', 1e-10, /^(å|\\u00c5|[aå]ngstr[oö]ms?)$/],
  ['nm', 'nanometer', 1e-9, /^(nm|nanomet(er|re)s?)$/],
  ['µm', 'micrometer', 1e-6, /^([µμu]m|\\u00b5m|microns?|micromet(er|re)s?)$/],
  ['mm', 'millimeter', 1e-3, /^(mm|millimet(er|re)s?)$/],
  ['cm', 'centimeter', 1e-2, /^(cm|centimet(er|re)s?)$/],
  ['in', 'inch', 0.0254, /^(in|inch(es)?)$/],
  ['ft', 'foot', 0.3048, /^(ft|foot|feet)$/],
  ['m', 'meter', 1, /^(m|met(er|re)s?)$/],
  ['km', 'kilometer', 1e3, /^(km|kilomet(er|re)s?)$/],
];

export function lengthUnit(name: string): { symbol: string; name: string; metres: number } | undefined {
  const unit = UNITS.find(([, , , spellings]) => spellings.test(name.trim().toLowerCase()));
  return unit && { symbol: unit[0], name: unit[1], metres: unit[2] };
}
