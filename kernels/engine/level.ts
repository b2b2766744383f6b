/**
 * The type of samples, edge weights and ranges. The build compiles the engine once for each of u8, u16, u32, f32 and
 * f64 by substituting it here. Signed samples are shifted into the unsigned type as they are loaded.
 */
export type Level = u8;
