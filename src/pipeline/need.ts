// The one model of memory. Each stage states its need from the headers alone, and a plan adds them up.

/** In bytes, beyond the idle process and its threads. */
export interface Need {
  /** While the stage runs, with its values in files. It must be enough. */
  least: number;
  /** While the stage runs, with all that would make it faster. */
  most: number;
  /** The values that it hands on, when they lie in memory. */
  values: number;
  /** What stays in the threads afterwards, since the memory of a kernel cannot shrink. */
  arenas: number;
}

export const NO_NEED: Need = { least: 0, most: 0, values: 0, arenas: 0 };

/** Of stages that run one after another. */
export function inTurn(needs: Need[]): Need {
  return needs.reduce(
    (all, need) => ({
      least: Math.max(all.least, need.least),
      most: Math.max(all.most, need.most, need.least),
      values: all.values + need.values,
      arenas: all.arenas + need.arenas,
    }),
    NO_NEED,
  );
}

/** What it takes to stream, and to keep every value in memory. */
export function totals({ least, most, values, arenas }: Need): { least: number; inMemory: number } {
  const inMemory = Math.ceil(arenas + values + most);
  return { least: Math.min(inMemory, Math.ceil(arenas + least)), inMemory };
}
