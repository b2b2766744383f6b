// A region's histogram has a bin for each colour of the palette, and then one for each octave of the gradient.
export const COLOURS: u32 = 32;
export const TEXTURES: u32 = 8;
export const BINS: u32 = COLOURS + TEXTURES;
