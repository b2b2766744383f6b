import { isSoftwareName } from './hardware.js';
import { loadPackage } from './packages.js';
import type { Device } from './protocol.js';

interface Dawn {
  create(flags: string[]): GPU;
  globals: object;
}

/** With `gles`, through OpenGL ES in place of Vulkan, Metal or Direct3D. */
export async function openAdapter(gles: boolean): Promise<{ adapter: GPUAdapter; description: Device }> {
  const { create, globals } = await loadPackage<Dawn>('webgpu');
  const instance = create(gles ? ['backend=opengles'] : []);
  // Dawn aborts the process if its instance is collected.
  Object.assign(globalThis, globals, { dawnInstance: instance });
  const options = { powerPreference: 'high-performance', featureLevel: gles ? 'compatibility' : 'core' } as const;
  const adapter = await instance.requestAdapter(options);
  if (!adapter) throw new Error('no driver offers a device');
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  const software = isFallbackAdapter || isSoftwareName([vendor, architecture, device, description].join(' '));
  const name = device.replaceAll('-', ' ').trim() || description;
  return { adapter, description: { name, api: gles ? 'WebGPU over OpenGL ES' : 'WebGPU', software } };
}

/** WebGPU drops a faulty command and reads back zeros, so every use of a device must ask for its errors. */
export async function checked<Value>(device: GPUDevice, work: () => Promise<Value>): Promise<Value> {
  const filters = ['internal', 'out-of-memory', 'validation'] as const;
  for (const filter of filters) device.pushErrorScope(filter);
  const value = await work();
  const errors = await Promise.all(filters.map(() => device.popErrorScope()));
  const error = errors.findLast(Boolean);
  if (error) throw new Error(error.message);
  return value;
}

export function largestBuffer({ limits }: GPUDevice): number {
  return Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
}
