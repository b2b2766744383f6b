// In a page, kernels come with the bundle. scripts/browser.ts puts them in, as base64 by name.
import { provideKernels } from '../core/kernels.js';

declare const BUNDLED_KERNELS: Record<string, string>;

provideKernels((name) => Uint8Array.from(atob(BUNDLED_KERNELS[name]), (byte) => byte.charCodeAt(0)));

export { loadKernel } from '../core/kernels.js';
