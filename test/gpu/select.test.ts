import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { generate } from '../../src/core/raster/generate.js';
import { findDevice, type OpenDevice } from '../../src/gpu/devices.js';
import { isSoftwareName, mayHaveHardware } from '../../src/gpu/hardware.js';
import { npyHeader } from '../../src/io/write/npy.js';
import { cpuPace } from '../../src/pipeline/backend/race.js';
import { selectStage, stageBytes } from '../../src/pipeline/backend/select.js';
import { workloadOf } from '../../src/pipeline/backend/workload.js';
import { temporaryFolder } from '../support/cli.js';
import { describeOnDevice, expectAsCpu, requestOf } from '../support/gpu.js';

// The device is real. Only what the machine says of it, and the CPU's speed, are set by each test.
vi.mock('../../src/gpu/hardware.js', { spy: true });
vi.mock('../../src/gpu/devices.js', { spy: true });
vi.mock('../../src/pipeline/backend/race.js', { spy: true });

const options = { metric: 'linf', emit: ['w1', 'w2'] };
const request = requestOf({ data: generate('noise', { width: 33, height: 21 }), width: 33, height: 21 });
const folder = temporaryFolder();
let notes: string[];
let opened: OpenDevice;

/** A file with a hole for its pixels. */
function emptyImage(name, shape) {
  const [path, header] = [join(folder, name), npyHeader('u8', shape)];
  writeFileSync(path, header);
  truncateSync(path, header.length + shape.reduce((a, b) => a * b));
  return path;
}

const [small, large] = [emptyImage('small.npy', [64, 64]), emptyImage('large.npy', [2048, 2048])];

function select(backend, paths = Array(1000).fill(large), memory = 2 ** 34) {
  const images = paths.map((source) => ({ source, options }));
  return selectStage(backend, { threads: 2, memory, images, onNote: (note) => notes.push(note) });
}

async function pretend({ software, cpuSecondsPerPixel }) {
  const real = await vi.importActual('../../src/gpu/devices.js');
  vi.mocked(mayHaveHardware).mockReturnValue(true);
  vi.mocked(cpuPace).mockResolvedValue(cpuSecondsPerPixel);
  vi.mocked(findDevice).mockImplementation(async () => {
    opened = await real.openRoute(route);
    return { ...opened, device: { ...opened.device, software } };
  });
}

const crash = () => opened.link.child.kill('SIGKILL');
const first = await findDevice(['wgsl']);
await first.link?.close();
const { route } = first;

beforeEach(() => {
  notes = [];
  vi.resetAllMocks();
});
afterEach(() => {
  vi.unstubAllEnvs();
  return opened?.link.close();
});

it('knows software renderers by name', () => {
  const software = [
    'llvmpipe (LLVM 15.0.6, 256 bits)',
    'SwiftShader Device (Subzero)',
    'Microsoft Basic Render Driver',
  ];
  const hardware = ['NVIDIA GeForce RTX 4070', 'AMD Radeon RX 6800 (navi21, LLVM 15.0.6)', 'Apple M2'];
  expect([...software, ...hardware].filter(isSoftwareName)).toEqual(software);
});

it('estimates a job from a few headers, past unreadable files', async () => {
  const volume = emptyImage('volume.npy', [20, 30, 40]);
  const job = [small, volume, join(folder, 'absent.tif')].map((source) => ({
    source,
    options: { ...options, stack: 'volume' },
  }));
  const workload = { type: 'u8', bands: 1, connectivity: 6, metric: 'linf', range: false, pixels: 64 * 64 + 24_000 };
  expect(await workloadOf(job)).toEqual(workload);
  expect(await workloadOf([])).toBeUndefined();
});

it('opens no device under cpu, or under auto with no sign of a GPU or too little work', async () => {
  expect(await select('cpu')).toBeUndefined();
  vi.mocked(mayHaveHardware).mockReturnValue(false);
  expect(await select('auto')).toBeUndefined();
  vi.mocked(mayHaveHardware).mockReturnValue(true);
  expect(await select('auto', [small])).toBeUndefined();
  expect(cpuPace).not.toHaveBeenCalled();
  vi.mocked(cpuPace).mockResolvedValue(1e-12);
  expect(await select('auto')).toBeUndefined();
  expect(findDevice).not.toHaveBeenCalled();
  expect(stageBytes(undefined)).toBe(0);
});

it('refuses an unknown ULTRASHED_GPU', async () => {
  vi.stubEnv('ULTRASHED_GPU', 'cuda');
  await expect(select('gpu')).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining('wgsl, gpujs, gl'),
  });
});

describeOnDevice('auto', () => {
  it.each([
    ['a software device, however fast', { software: true, cpuSecondsPerPixel: 1 }, undefined],
    ['a device that is slower than the CPU', { software: false, cpuSecondsPerPixel: 1e-9 }, undefined],
    ['a device that the memory budget cannot spare', { software: false, cpuSecondsPerPixel: 1 }, 2 ** 28],
  ])('closes %s', async (_, machine, memory) => {
    await pretend(machine);
    expect(await select('auto', undefined, memory)).toBeUndefined();
    expect(findDevice).toHaveBeenCalledOnce();
    expect(opened.link.child.signalCode).toBe('SIGKILL');
    expect(notes).toEqual([]);
  });

  it('takes faster hardware, and declines every block once it is lost', async () => {
    await pretend({ software: false, cpuSecondsPerPixel: 1 });
    const stage = await select('auto');
    expect(stageBytes(stage)).toBeGreaterThan(opened.idleBytes);
    expectAsCpu(await stage.compute(request), request);
    const inFlight = [stage.compute(request), stage.compute(request)];
    crash();
    for (const outcome of [...(await Promise.all(inFlight)), await stage.compute(request)])
      expect(outcome.declined).toMatch(/lost.*SIGKILL/);
    expect(notes).toEqual([expect.stringMatching(/measured .* as fast/), expect.stringMatching(/CPU takes.*lost/)]);
    await stage.close();
  });
});

describeOnDevice('gpu', () => {
  it('says that a device is software, and once what it leaves to the CPU', async () => {
    await pretend({ software: true });
    const stage = await select('gpu');
    const doubles = requestOf({ data: Float64Array.of(1, 2), width: 2 });
    for (const _ of [1, 2]) expect((await stage.compute(doubles)).declined).toMatch('f64');
    expect(notes).toEqual([expect.stringMatching('software device'), expect.stringMatching('f64')]);
    await stage.close();
    await expect(stage.compute(request)).rejects.toThrow('closed');
  });

  it('fails the blocks in flight when the device is lost, and opens it again for the next', async () => {
    await pretend({ software: true });
    const stage = await select('gpu');
    const inFlight = stage.compute(request);
    crash();
    await expect(inFlight).rejects.toThrow(/lost.*‘backend’ auto or cpu/);
    expectAsCpu(await stage.compute(request), request);
    await stage.close();
  });

  it('turns an error of the driver into a failure, and not into zeros', async () => {
    await pretend({ software: true });
    await select('gpu');
    // One more workgroup than a dispatch may have.
    const width = 64 * 65_535 + 1;
    const piece = {
      ...request,
      pixels: { box: { width, height: 1, depth: 1 }, bands: 1, data: new Uint32Array(width) },
    };
    await expect(opened.link.run({ pieces: [piece], timed: false })).rejects.toThrow(/workgroup/i);
  });
});
