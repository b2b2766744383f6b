import { readFileSync } from 'node:fs';
import { builtFile } from './built.js';

const compiled = new Map<string, WebAssembly.Module>();

/** A new instance of the kernel built from kernels/…/NAME.entry.ts. Only the engine is given its memory. */
export function loadKernel<Exports>(
  name: string,
  memory?: WebAssembly.Memory,
): Exports & { memory: WebAssembly.Memory } {
  const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`kernels/${name}.wasm`)));
  compiled.set(name, module);
  return new WebAssembly.Instance(module, memory && { env: { memory } }).exports as Exports & {
    memory: WebAssembly.Memory;
  };
}
