// The colours of filled regions, as little-endian words of an ImageData.
import { clamp } from './dom.js';
import { distinctBands } from './protocol.js';
import { bandsInView, type State } from './state.js';

/** Hues that step by this share of the circle stay far apart, however many there are. */
const GOLDEN = 0.618033988749895;

function word(red: number, green: number, blue: number): number {
  const byte = (share: number): number => Math.round(255 * clamp(share, 0, 1));
  return byte(red) | (byte(green) << 8) | (byte(blue) << 16) | (255 << 24);
}

const PALETTE = Int32Array.from({ length: 1021 }, (_, at) => {
  const [hue, lightness] = [12 * ((at * GOLDEN) % 1), [0.42, 0.56, 0.7][at % 3]];
  const reach = 0.85 * Math.min(lightness, 1 - lightness);
  const [red, green, blue] = [0, 8, 4]
    .map((start) => (start + hue) % 12)
    .map((turn) => lightness - reach * clamp(Math.min(turn - 3, 9 - turn), -1, 1));
  return word(red, green, blue);
});

/** Label 0 is clear. */
export function labelColour(label: number): number {
  return label === 0 ? 0 : PALETTE[label % PALETTE.length];
}

export function cssColour(colour: number): string {
  return `rgb(${colour & 255} ${(colour >> 8) & 255} ${(colour >> 16) & 255})`;
}

/** `means` is the reply of /api/means for the bands in view. */
export function meanColours(means: Float32Array, state: State): (region: number) => number {
  const numbers = distinctBands(bandsInView(state));
  const [red, green, blue] = bandsInView(state).map((band) => numbers.indexOf(band));
  const [black, range] = [state.black / 100, (state.white - state.black) / 100];
  const share = (region: number, band: number): number =>
    band < 0 ? 0 : (means[region * numbers.length + band] - black) / range;
  return (region) => word(share(region, red), share(region, green), share(region, blue));
}
