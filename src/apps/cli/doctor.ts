import { messageOf } from '../../core/errors.js';
import { wholeBox } from '../../core/raster/box.js';
import { DRIVER_ADVICE, labelOf, openRoute, routesOf } from '../../gpu/devices.js';
import { describeMachine, type Machine } from '../../gpu/machine.js';
import { missingPackages } from '../../gpu/packages.js';
import { type Device, PATHS, type Path } from '../../gpu/protocol.js';
import { defaultMemory, formatBytes } from '../../runtime/memory.js';

interface Diagnosis {
  machine: Machine & { defaultMemoryBytes: number };
  simd: { available: boolean; reason?: string };
  /** Every way to a device, best first within each back end. There is no `driver` where a package is missing. */
  devices: ({ backend: Path; driver?: string } & (Device | { unavailable: string }))[];
}

async function trySimd(): Promise<Diagnosis['simd']> {
  try {
    const { simdGradients } = await import('../../engine/gradient.js');
    const pixels = { box: wholeBox({ width: 2, height: 1, depth: 1 }), bands: 1, data: Uint8Array.of(7, 2) };
    const { gradient } = simdGradients({ pixels, connectivity: 4, metric: 'linf', range: false });
    return gradient[0] === 5 ? { available: true } : { available: false, reason: 'the kernels give wrong results' };
  } catch (error) {
    return { available: false, reason: messageOf(error) };
  }
}

/** Runs a kernel on the CPU and on every device that can be reached. */
export async function diagnose(): Promise<Diagnosis> {
  const devices: Diagnosis['devices'] = [];
  for (const backend of PATHS) {
    const installed = missingPackages(backend).length === 0;
    for (const route of routesOf(backend).slice(0, installed ? undefined : 1)) {
      const found = await openRoute(route);
      if ('link' in found) await found.link.close();
      const state = 'link' in found ? found.device : { unavailable: found.reason };
      devices.push({ backend, driver: installed ? route.driver : undefined, ...state });
    }
  }
  return { machine: { ...describeMachine(), defaultMemoryBytes: defaultMemory() }, simd: await trySimd(), devices };
}

function verdicts({ devices }: Diagnosis): string[][] {
  const working = devices.filter((device) => 'name' in device);
  const hardware = working.find(({ software }) => !software);
  const chosen = hardware ?? working[0];
  const advice = missingPackages('wgsl').length > 0 ? 'Run `npm install webgpu`' : DRIVER_ADVICE;
  return [
    [
      '--backend auto',
      hardware ? `${hardware.name} for a large job on which it measures faster, else the CPU` : 'the CPU',
    ],
    ['--backend gpu', chosen ? labelOf(chosen) : `fails, having no device. ${advice}`],
  ];
}

export function formatDiagnosis(diagnosis: Diagnosis): string {
  const { machine, simd, devices } = diagnosis;
  const rows = [
    ['system', `${machine.platform}, Node ${machine.node}`],
    ['cores', `${machine.cores}, ${machine.processor}`],
    ['memory', `${formatBytes(machine.memoryBytes)}; --memory defaults to ${formatBytes(machine.defaultMemoryBytes)}`],
    ['SIMD', simd.available ? 'works' : `unavailable, so no job can run: ${simd.reason}`],
    ...devices.map((device) => [
      [device.backend, device.driver].filter(Boolean).join(' on '),
      'name' in device ? labelOf(device) : `unavailable: ${device.unavailable}`,
    ]),
    ...verdicts(diagnosis),
  ];
  const width = Math.max(...rows.map(([label]) => label.length)) + 2;
  return rows.map(([label, text]) => `${label.padEnd(width)}${text}\n`).join('');
}
