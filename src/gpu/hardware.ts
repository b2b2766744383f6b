import { existsSync, readdirSync } from 'node:fs';

/** Mesa, Chromium and Windows renderers that run on the CPU. Not all of them own up to being a fallback. */
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|softpipe|swrast|software|basic render|\bwarp\b/i;

/** NVIDIA's driver, WSL's virtual GPU, and Jetson and Mali boards. */
const DEVICE_FILES = ['/dev/nvidiactl', '/dev/dxg', '/dev/nvhost-gpu', '/dev/mali0'];

export function isSoftwareName(name: string): boolean {
  return SOFTWARE.test(name);
}

/** False only where a look at /dev, which costs microseconds, rules a GPU out. */
export function mayHaveHardware(): boolean {
  if (process.platform !== 'linux' || DEVICE_FILES.some((file) => existsSync(file))) return true;
  try {
    return readdirSync('/dev/dri').some((name) => name.startsWith('render'));
  } catch {
    return false;
  }
}
