interface Dendrogram {
  /** SciPy's linkage matrix; leaf `i` is region `i + 1`. */
  linkage: Float64Array;
  /** By label. */
  pixels: Uint32Array;
  /** The name of the map. */
  map: string;
}

const ROW = 18;
const TOP = 56;
const [LEFT, RIGHT] = [150, 770];
/** Parts that never join meet here, beyond the axis. */
const NEVER = RIGHT + 24;

function escaped(text: string): string {
  return text.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function short(value: number): number {
  return Number(value.toPrecision(5));
}

/** Round levels from `low` to `high`. */
function ticks(low: number, high: number, log: boolean): number[] {
  const decade = (value: number): number => 10 ** Math.floor(Math.log10(value));
  const found: number[] = [];
  if (log && high > 8 * low)
    for (let power = decade(low); power <= high; power *= 10)
      found.push(...(high > 1000 * low ? [power] : [power, 2 * power, 5 * power]));
  else {
    const rough = (high - low) / 7;
    const step = decade(rough) * ([1, 2, 5].find((factor) => factor * decade(rough) >= rough) ?? 10);
    for (let index = 0; index < 9; index++) found.push((Math.ceil(low / step) + index) * step);
  }
  return found.filter((level) => level >= low && level <= high);
}

/** The leaves down the left side, the root on the right, and levels across. */
export function dendrogramSvg({ linkage, pixels, map }: Dendrogram, scale: 'log' | 'linear'): string {
  const leaves = pixels.length - 1;
  const rows = linkage.length / 4;
  const levels = Array.from({ length: rows }, (_, row) => linkage[4 * row + 2]);
  const finite = levels.filter((level) => level > 0 && Number.isFinite(level));
  const log = scale === 'log';
  const [low, high] = [log ? (finite[0] ?? 1) / 1.25 : 0, finite.at(-1) ?? 1];
  const stretch = (level: number): number => (log ? Math.log(Math.max(level, low) / low) : level);
  const xOf = (level: number): number =>
    short(Math.min(NEVER, LEFT + ((RIGHT - LEFT) * stretch(level)) / stretch(high)));

  const x = Array<number>(leaves).fill(LEFT);
  const y = Array<number>(leaves);
  const texts: string[] = [];
  for (const stack = leaves > 0 ? [leaves + rows - 1] : []; stack.length > 0; ) {
    const node = stack.pop() as number;
    if (node >= leaves) stack.push(linkage[4 * (node - leaves) + 1], linkage[4 * (node - leaves)]);
    else {
      y[node] = TOP + ROW * (texts.length + 0.5);
      const size = `<tspan fill="#667">${pixels[node + 1].toLocaleString('en')} px</tspan>`;
      texts.push(
        `<text x="16" y="${y[node] + 4}">${node + 1}</text><text x="${LEFT - 8}" y="${y[node] + 4}" text-anchor="end">${size}</text>`,
      );
    }
  }
  const links = levels.map((level, row) => {
    const [a, b] = linkage.subarray(4 * row, 4 * row + 2);
    x.push(xOf(level));
    y.push(short((y[a] + y[b]) / 2));
    const [dashes, title] = Number.isFinite(level)
      ? ['', `level ${level}`]
      : [' stroke-dasharray="3 3"', 'never joined'];
    return `<path d="M${x[a]} ${y[a]}H${xOf(level)}V${y[b]}H${x[b]}"${dashes}><title>${title}</title></path>`;
  });

  const [width, bottom] = [NEVER + 16, TOP + ROW * leaves];
  const axis = ticks(low, high, log).map(
    (level) =>
      `<line x1="${xOf(level)}" x2="${xOf(level)}" y1="${TOP - 4}" y2="${bottom}" stroke="#e2e4ea"/>` +
      `<text x="${xOf(level)}" y="${TOP - 10}" text-anchor="middle" fill="#667">${short(level)}</text>`,
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${bottom + 16}" viewBox="0 0 ${width} ${bottom + 16}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="16" y="22" font-size="14">${escaped(map)}: the levels at which its last ${leaves} regions merge</text>`,
    ...axis,
    ...texts,
    '<g fill="none" stroke="#1c4f8a" stroke-width="1.5">',
    ...links,
    '</g></svg>\n',
  ].join('\n');
}
