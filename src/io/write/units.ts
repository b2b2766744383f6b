/** Units of length by the symbol that OME gives them, with their size in metres and their other spellings. */
const UNITS: [symbol: string, metres: number, spellings: RegExp][] = [
  ['pm', 1e-12, /^(pm|picomet(er|re)s?)$/],
  ['Å', 1e-10, /^(å|\\u00c5|[aå]ngstr[oö]ms?)$/],
  ['nm', 1e-9, /^(nm|nanomet(er|re)s?)$/],
  ['µm', 1e-6, /^([µμu]m|\\u00b5m|microns?|micromet(er|re)s?)$/],
  ['mm', 1e-3, /^(mm|millimet(er|re)s?)$/],
  ['cm', 1e-2, /^(cm|centimet(er|re)s?)$/],
  ['in', 0.0254, /^(in|inch(es)?)$/],
  ['ft', 0.3048, /^(ft|foot|feet)$/],
  ['m', 1, /^(m|met(er|re)s?)$/],
  ['km', 1e3, /^(km|kilomet(er|re)s?)$/],
];

export function lengthUnit(name: string): { symbol: string; metres: number } | undefined {
  const unit = UNITS.find(([, , spellings]) => spellings.test(name.trim().toLowerCase()));
  return unit && { symbol: unit[0], metres: unit[1] };
}
