// A region has three histograms in a row: of the palette's colours, of the octaves of the gradient, and of the gradient's
// four orientations, where it is weak and then where it is strong.
export const COLOURS: u32 = 32;
export const OCTAVES: u32 = 8;
const ORIENTATIONS: u32 = 8;
export const BINS: u32 = COLOURS + OCTAVES + ORIENTATIONS;
