import leven from 'leven';

/** `; did you mean "threads"?` for a word that is a slip away from a known one, and nothing otherwise. */
export function suggestion(
  word: string,
  known: readonly string[],
  show = (name: string): string => `"${name}"`,
): string {
  const typed = word.toLowerCase();
  const distance = (name: string): number => {
    const lower = name.toLowerCase();
    const shortened = Math.min(typed.length, lower.length) > 2 && (lower.startsWith(typed) || typed.startsWith(lower));
    const shuffled = [...typed].sort().join() === [...lower].sort().join();
    return Math.min(leven(typed, lower), shortened || shuffled ? 1.5 : Number.POSITIVE_INFINITY);
  };
  const [best] = known.toSorted((a, b) => distance(a) - distance(b));
  const allowed = Math.min(3, Math.floor(typed.length / 2));
  return best !== undefined && distance(best) <= Math.max(allowed, typed.length > 2 ? 1.5 : typed.length - 1)
    ? `; did you mean ${show(best)}?`
    : '';
}
