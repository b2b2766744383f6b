// What Linux lets this process use. Node reads only the process's own control group, but Slurm, systemd and Kubernetes
// often set the limit on a group above it, and Node 20 ignores CPU quotas altogether.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** Each is infinite where nothing limits it. */
export interface Limits {
  memoryBytes: number;
  /** A quota of processor time, which need not be a whole number. */
  cores: number;
  /** `ulimit -v`. */
  addressBytes: number;
}

/** The text of a file, or nothing where it cannot be read. */
type ReadText = (path: string) => string;

function readOrNothing(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The kernel writes "max", "unlimited" or -1 for no limit. */
const limitOf = (value: number): number => (value > 0 ? value : Number.POSITIVE_INFINITY);

/** The folders of the process's group and of all groups above it. Version 2 of cgroups has the controller ''. */
function groupFolders(controller: string, memberships: string, mounts: string): string[] {
  const group = [...memberships.matchAll(/^\d+:([^:]*):(.*)$/gm)].find(([, names]) =>
    names.split(',').includes(controller),
  )?.[2];
  if (group === undefined) return [];
  return [...mounts.matchAll(/^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm)]
    .filter(([, , , type, options]) => (controller ? options.split(',').includes(controller) : type === 'cgroup2'))
    .flatMap(([, root, mountPoint]) => {
      // A container sees only a part of the tree, which starts at `root`.
      const steps = posix.relative(unescaped(root), group).split('/').filter(Boolean);
      const below = steps[0] === '..' ? [] : steps;
      const top = unescaped(mountPoint);
      return [top, ...below.map((_, last) => posix.join(top, ...below.slice(0, last + 1)))];
    });
}

function unescaped(mountField: string): string {
  return mountField.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));
}

export function addressLimit(read: ReadText = readOrNothing): number {
  return limitOf(Number(/^Max address space +(\d+)/m.exec(read('/proc/self/limits'))?.[1]));
}

export function readLimits(read: ReadText = readOrNothing): Limits {
  const [memberships, mounts] = [read('/proc/self/cgroup'), read('/proc/self/mountinfo')];
  const least = (controller: string, limitIn: (folder: string) => number): number =>
    Math.min(...groupFolders(controller, memberships, mounts).map((folder) => limitOf(limitIn(folder))));
  const numberIn = (folder: string, file: string): number => Number(read(`${folder}/${file}`));
  return {
    memoryBytes: Math.min(
      least('', (folder) => numberIn(folder, 'memory.max')),
      // Above this one a process is not killed, but slowed almost to a halt.
      least('', (folder) => numberIn(folder, 'memory.high')),
      least('memory', (folder) => numberIn(folder, 'memory.limit_in_bytes')),
    ),
    cores: Math.min(
      least('', (folder) => {
        const [quota, period] = read(`${folder}/cpu.max`).split(' ').map(Number);
        return quota / period;
      }),
      least('cpu', (folder) => numberIn(folder, 'cpu.cfs_quota_us') / numberIn(folder, 'cpu.cfs_period_us')),
    ),
    addressBytes: addressLimit(read),
  };
}

let known: Limits | undefined;

/** Read once, since a library call on a tiny image should not pay for it each time. */
export function systemLimits(): Limits {
  known ??= readLimits();
  return known;
}
