import { createRequire } from 'node:module';
import type { Path } from './protocol.js';

type Package = 'webgpu' | 'gpu.js' | 'gl';

const NEEDS: Record<Path, Package[]> = { wgsl: ['webgpu'], gpujs: ['webgpu', 'gpu.js'], gl: ['gpu.js', 'gl'] };

const require = createRequire(import.meta.url);

function isInstalled(name: Package): boolean {
  try {
    return Boolean(require.resolve(name));
  } catch {
    return false;
  }
}

/** Looks without loading anything. */
export function missingPackages(path: Path): Package[] {
  return NEEDS[path].filter((name) => !isInstalled(name));
}

/** The caller states the exports that it uses, so that the project builds without these packages. */
export function loadPackage<Exports>(name: Package): Promise<Exports> {
  return import(name);
}
