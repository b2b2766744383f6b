import { expect, it } from 'vitest';
import { readLimits } from '../../src/runtime/limits.js';
import { defaultMemory, defaultThreads, MIB } from '../../src/runtime/memory.js';

const limitsOf = (files) => readLimits((path) => (path in files ? `${files[path]}\n` : ''));
const NONE = { memoryBytes: Infinity, cores: Infinity, addressBytes: Infinity };

it('takes the least limits up the tree, as Slurm sets them under cgroup v2', () => {
  const job = '/sys/fs/cgroup/system.slice/slurmstepd.scope/job_7';
  const limits = limitsOf({
    '/proc/self/cgroup': '0::/system.slice/slurmstepd.scope/job_7/step_0/user/task_0',
    '/proc/self/mountinfo': '35 24 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate',
    '/sys/fs/cgroup/system.slice/memory.max': 900 * MIB,
    [`${job}/memory.max`]: 800 * MIB,
    [`${job}/cpu.max`]: '50000 100000',
    [`${job}/step_0/memory.high`]: 700 * MIB,
    [`${job}/step_0/user/task_0/memory.max`]: 'max',
    [`${job}/step_0/user/task_0/cpu.max`]: 'max 100000',
  });
  expect(limits).toEqual({ ...NONE, memoryBytes: 700 * MIB, cores: 0.5 });
  expect([defaultMemory(limits), defaultThreads(2 ** 40, limits)]).toEqual([350 * MIB, 1]);
});

it('reads cgroup v1 in a container, which sees only its own part of the tree', () => {
  const limits = limitsOf({
    '/proc/self/cgroup': '5:cpuset:/\n4:memory:/docker/abc/inner\n3:cpu,cpuacct:/docker/abc\n0::/',
    '/proc/self/mountinfo': [
      '40 30 0:35 /docker/abc /my\\040groups/memory ro - cgroup cgroup rw,memory',
      '41 30 0:36 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct',
    ].join('\n'),
    '/my groups/memory/memory.limit_in_bytes': 512 * MIB,
    '/my groups/memory/inner/memory.limit_in_bytes': '9223372036854771712',
    '/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': 250000,
    '/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': 100000,
    '/proc/self/limits': 'Max address space         8589934592           unlimited            bytes',
  });
  expect(limits).toEqual({ memoryBytes: 512 * MIB, cores: 2.5, addressBytes: 2 ** 33 });
});

it('finds no limit where there are no such files, and starts one thread however little memory there is', () => {
  expect(limitsOf({})).toEqual(NONE);
  expect(defaultThreads(MIB, NONE)).toBe(1);
});
