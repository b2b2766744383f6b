import { readFileSync } from 'node:fs';
import { builtFile } from './built.js';

const compiled = new Map<string, WebAssembly.Module>();

/** A new instance, with a memory of its own, of the kernel built from kernels/…/NAME.entry.ts. */
export function loadKernel<Exports>(name: string): Exports & { memory: WebAssembly.Memory } {
  const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`kernels/${name}.wasm`)));
  compiled.set(name, module);
  return new WebAssembly.Instance(module).exports as Exports & { memory: WebAssembly.Memory };
}
