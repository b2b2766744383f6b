import { type LevelType, storedLimit } from '../../../core/raster/samples.js';

/** The number with the fewest digits that, as a limit, takes in `level` and nothing from `next` up. */
export function tidyLevel(level: number, next: number, type: LevelType): number {
  if (level === 0 || !Number.isFinite(level)) return level;
  if (Number.isSafeInteger(level) && next - level <= Math.max(1, level / 100)) return level;
  const ceiling = Math.min(next, level * 1.01);
  for (let digits = 1; digits < 17; digits++) {
    const [mantissa, exponent] = level.toExponential(digits - 1).split('e');
    const nearest = Number(mantissa.replace('.', ''));
    for (const whole of [nearest, nearest + 1]) {
      const candidate = Number(`${whole}e${Number(exponent) - digits + 1}`);
      const limit = storedLimit(candidate, type);
      if (limit === level || (limit > level && limit < ceiling)) return candidate;
    }
  }
  return level;
}
