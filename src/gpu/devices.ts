import { existsSync } from 'node:fs';
import { messageOf } from '../core/errors.js';
import { mayHaveHardware } from './hardware.js';
import { Link, type Route } from './link.js';
import { missingPackages } from './packages.js';
import type { Device, Opened, Path } from './protocol.js';

/** Chromium and Chrome ship a software Vulkan driver, but do not register it. */
const SWIFTSHADER_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium-browser',
  '/opt/google/chrome',
];

export interface OpenDevice extends Opened {
  route: Route;
  link: Link;
}

interface Unavailable {
  route: Route;
  reason: string;
}

/** Best first. A user who has chosen a Vulkan driver gets no other. */
export function routesOf(path: Path): Route[] {
  if (path === 'gl') return [{ path, driver: 'OpenGL' }];
  if (process.platform !== 'linux') return [{ path, driver: process.platform === 'darwin' ? 'Metal' : 'Direct3D' }];
  const chosen = ['VK_DRIVER_FILES', 'VK_ICD_FILENAMES'].find((name) => process.env[name]);
  if (chosen) return [{ path, driver: `Vulkan as set by ${chosen}` }];

  const gles = {
    path,
    driver: 'OpenGL ES',
    gles: true,
    env: { EGL_PLATFORM: process.env.EGL_PLATFORM ?? 'surfaceless' },
  };
  const swiftShader = SWIFTSHADER_FOLDERS.map((folder) => `${folder}/vk_swiftshader_icd.json`)
    .filter((file) => existsSync(file))
    .map((file) => ({ path, driver: 'SwiftShader', env: { VK_ICD_FILENAMES: file } }));
  return [{ path, driver: 'Vulkan' }, ...swiftShader.slice(0, 1), gles];
}

export async function openRoute(route: Route): Promise<OpenDevice | Unavailable> {
  const missing = missingPackages(route.path);
  if (missing.length > 0) return { route, reason: `not installed; run \`npm install ${missing.join(' ')}\`` };
  const link = new Link(route);
  try {
    return { route, link, ...(await link.opened) };
  } catch (error) {
    await link.close();
    return { route, reason: messageOf(error) };
  }
}

/** The first hardware device on these paths, else the first software one, else why there is none. */
export async function findDevice(paths: readonly Path[]): Promise<OpenDevice | Unavailable[]> {
  const unavailable: Unavailable[] = [];
  let best: OpenDevice | undefined;
  for (const route of paths.flatMap(routesOf)) {
    const found = await openRoute(route);
    if ('reason' in found) unavailable.push(found);
    else if (best && found.device.software) await found.link.close();
    else {
      await best?.link.close();
      best = found;
      if (!found.device.software || !mayHaveHardware()) break;
    }
  }
  return best ?? unavailable;
}

/** One clause a cause; a missing package is the cause for all the drivers of a path. */
export function explain(unavailable: Unavailable[]): string {
  const clauses = unavailable.map(({ route: { path, driver }, reason }) => {
    const api = path === 'gl' ? 'headless GL' : 'WebGPU';
    return missingPackages(path).length > 0 || path === 'gl' ? `${api}: ${reason}` : `${api} on ${driver}: ${reason}`;
  });
  return [...new Set(clauses)].join('. ');
}

/** What to do when the packages are there and no device is. */
export const DRIVER_ADVICE =
  "Install the GPU's driver (on Linux its Vulkan driver and libvulkan1; Debian's chromium-common has a software one)";

export function labelOf({ name, api, software }: Device): string {
  return `${name} (${api}; ${software ? 'a software device, not a GPU' : 'hardware'})`;
}
