// Core code may run a WebAssembly kernel, but only the runtime knows where kernels come from: files, or a bundle.
type KernelReader = (name: string) => Uint8Array<ArrayBuffer>;

const compiled = new Map<string, WebAssembly.Module>();
let readKernel: KernelReader;

/** Called once in each thread, by runtime/kernels.ts. */
export function provideKernels(reader: KernelReader): void {
  readKernel = reader;
}

/** A new instance of the kernel built from kernels/…/NAME.entry.ts. Only the engine is given its memory. */
export function loadKernel<Exports>(
  name: string,
  memory?: WebAssembly.Memory,
): Exports & { memory: WebAssembly.Memory } {
  const module = compiled.get(name) ?? new WebAssembly.Module(readKernel(name));
  compiled.set(name, module);
  return new WebAssembly.Instance(module, memory && { env: { memory } }).exports as Exports & {
    memory: WebAssembly.Memory;
  };
}
