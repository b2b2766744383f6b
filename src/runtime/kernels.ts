// In Node, kernels are files in dist/. Importing this module lets core code load them too.
import { readFileSync } from 'node:fs';
import { provideKernels } from '../core/kernels.js';
import { builtFile } from './built.js';

provideKernels((name) => readFileSync(builtFile(`kernels/${name}.wasm`)));

export { loadKernel } from '../core/kernels.js';
