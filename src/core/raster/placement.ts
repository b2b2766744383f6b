/** The GeoTIFF tags that place an image on the ground, as stored, so that writing them back loses nothing. */
export interface Georeference {
  pixelScale?: number[];
  tiepoints?: number[];
  transformation?: number[];
  keyDirectory?: number[];
  doubleParams?: number[];
  asciiParams?: string;
  /** The bytes of that tag, only where they are not its text in UTF-8 with one zero after it. */
  asciiBytes?: number[];
  rpcCoefficients?: number[];
}

/** The physical size of a pixel or voxel. */
export interface Spacing {
  x: number;
  y: number;
  z?: number;
  /** Such as `µm`. */
  unit: string;
  frameSeconds?: number;
}

/** What every map and label file inherits from its source. */
export interface Placement {
  georeference?: Georeference;
  spacing?: Spacing;
}
