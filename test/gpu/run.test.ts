import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { generate } from '../../src/core/raster/generate.js';
import { bytesOf } from '../../src/core/raster/samples.js';
import { npyHeader } from '../../src/io/write/npy.js';
import { ROOT, temporaryFolder, ultrashed } from '../support/cli.js';
import { describeOnDevice } from '../support/gpu.js';

const PICTURE = join(ROOT, 'datasets/soille-7x7.png');
const MAPS = ['w1', 'w2', 'gradient', 'range'];
const withEnv = (env) => ({ env: { ...process.env, ...env } });
const metaOf = (folder) => JSON.parse(readFileSync(join(folder, 'meta.json'), 'utf8'));

describeOnDevice('run --backend gpu', () => {
  const input = temporaryFolder();
  const save = (name, type, shape, edit = () => {}) => {
    const [width, height, depth] = shape.toReversed();
    const data = generate('textured', { width, height, depth, type });
    edit(data);
    writeFileSync(join(input, name), Buffer.concat([npyHeader(type, shape), bytesOf(data)]));
  };
  save('plane.npy', 'u8', [301, 523]);
  save('volume.npy', 'i16', [19, 23, 29]);
  save('holes.npy', 'f32', [67, 71], (data) => data.fill(Number.NaN, 500, 700));
  save('wide.npy', 'u32', [40, 41]);
  save('doubles.npy', 'f64', [40, 41]);

  function run(backend, env) {
    const out = temporaryFolder();
    const flags = ['--emit', MAPS.join(), '--format', 'npy', '--stack', 'volume', '--tile', 16, '--threads', 2];
    const { status, stderr } = ultrashed(['run', input, '--out', out, '--backend', backend, ...flags], withEnv(env));
    expect(status, stderr).toBe(0);
    return { out, stderr };
  }

  let cpu: { out: string };
  it.each([
    ['wgsl', /^WGSL/, ['doubles.npy']],
    ['gpujs', /^gpu\.js on WebGPU/, ['doubles.npy', 'wide.npy']],
  ])("gives the CPU's bytes through %s, and records what ran where", (path, api, leftToCpu) => {
    cpu ??= run('cpu');
    const { out, stderr } = run('gpu', { ULTRASHED_GPU: path });
    for (const name of readdirSync(input)) {
      for (const map of MAPS) {
        const [got, wanted] = [out, cpu.out].map((folder) => readFileSync(join(folder, name, `${map}.npy`)));
        expect(got.equals(wanted), `${name} ${map}`).toBe(true);
      }
      const { backend, device, declined } = metaOf(join(out, name)).execution;
      expect([name, backend, Boolean(declined)]).toEqual(
        leftToCpu.includes(name) ? [name, 'cpu', true] : [name, 'gpu', false],
      );
      expect(device.api).toMatch(api);
      expect(stderr).toContain(device.software ? 'software device' : 'hardware');
    }
    expect(stderr).toContain('no f64');
  });

  it.runIf(process.platform === 'linux')("leaves no driver's process behind a killed job", async () => {
    const script = `
      const { findDevice } = await import(${JSON.stringify(pathToFileURL(join(ROOT, 'dist/src/gpu/devices.js')))});
      console.log(String((await findDevice(['wgsl'])).link.child.pid));
      setInterval(() => {}, 1000);`;
    const job = spawn(process.execPath, ['--input-type=module', '-e', script]);
    const status = `/proc/${Number((await once(job.stdout, 'data'))[0])}/status`;
    const running = () => existsSync(status) && !/State:\s+Z/.test(readFileSync(status, 'utf8'));
    expect(running()).toBe(true);
    job.kill('SIGKILL');
    await expect.poll(running, { timeout: 60_000 }).toBe(false);
  });

  it.runIf(process.platform === 'linux')('fails with the reason and the fix when no driver offers a device', () => {
    const out = temporaryFolder();
    const env = withEnv({ VK_ICD_FILENAMES: join(out, 'absent.json'), VK_DRIVER_FILES: '', ULTRASHED_GPU: 'wgsl' });
    const { status, stderr } = ultrashed(['run', PICTURE, '--out', out, '--backend', 'gpu'], env);
    expect(status).toBe(1);
    expect(stderr).toMatch(/VK_ICD_FILENAMES: no driver offers a device.*Install.*--backend cpu/);
    expect(existsSync(join(out, 'soille-7x7.png'))).toBe(false);
  });
});

describe('without the GPU packages', () => {
  const home = temporaryFolder();
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(home, name), { recursive: true });
  mkdirSync(join(home, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')))
    if (!['webgpu', 'gpu.js', 'gl'].includes(name))
      symlinkSync(join(ROOT, 'node_modules', name), join(home, 'node_modules', name), 'junction');
  // A test runner may point NODE_PATH at the checkout's packages.
  const bare = (...args) =>
    spawnSync(process.execPath, [join(home, 'dist/ultrashed.cjs'), ...args], {
      encoding: 'utf8',
      ...withEnv({ NODE_PATH: '' }),
    });

  it('runs a job on the CPU', () => {
    expect(bare('run', PICTURE, '--out', join(home, 'auto')).status).toBe(0);
    expect(metaOf(join(home, 'auto/soille-7x7.png')).execution.backend).toBe('cpu');
  });

  it('says what to install for --backend gpu', () => {
    const { status, stderr } = bare('run', PICTURE, '--out', join(home, 'gpu'), '--backend', 'gpu');
    expect([status, stderr]).toEqual([1, expect.stringContaining('npm install webgpu')]);
    expect(existsSync(join(home, 'gpu/soille-7x7.png'))).toBe(false);
  });

  it('still has a doctor and a benchmark', () => {
    expect(bare('doctor').stdout).toMatch(/--backend gpu +fails.*npm install webgpu/);
    const { status, stdout } = bare('bench', '--sizes', '16', '--types', 'u8', '--seconds', '0');
    expect([status, stdout]).toEqual([0, expect.stringMatching(/npm install webgpu[\s\S]*simd .* same/)]);
  });
});

describeOnDevice('doctor', () => {
  it('lists the machine, and a device or a reason for each back end', () => {
    const { machine, simd, devices } = JSON.parse(ultrashed(['doctor', '--json']).stdout);
    expect(machine.cores).toBeGreaterThan(0);
    expect(machine.defaultMemoryBytes).toBeLessThan(machine.memoryBytes);
    expect(simd).toEqual({ available: true });
    expect([...new Set(devices.map(({ backend }) => backend))]).toEqual(['wgsl', 'gpujs', 'gl']);
    expect(devices).toContainEqual(expect.objectContaining({ backend: 'wgsl', name: expect.any(String) }));
    for (const { name, software, unavailable } of devices) {
      expect(name ?? unavailable).toBeTruthy();
      if (/swiftshader|llvmpipe/i.test(name)) expect(software).toBe(true);
    }
  });
});
