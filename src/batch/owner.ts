// A workspace's name says which process owns it, so that another can tell a dead run from a live one.
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf } from './faults.js';
import { digest } from './paths.js';

export interface Owner {
  /** The same for processes that can see each other's ids. */
  machine: string;
  pid: number;
  /** Tells the process from a later one with its id; 0 where the system does not say. */
  birth: string;
}

function orNothing(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Linux's record of a process, from its third field on: the state comes first, the start time twentieth. */
function statusOf(pid: number): string[] {
  const line = orNothing(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  return line ? line.slice(line.lastIndexOf(')') + 2).split(' ') : [];
}

export function thisProcess(): Owner {
  const boot = orNothing(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'));
  const container = orNothing(() => readlinkSync('/proc/self/ns/pid'));
  return {
    machine: digest([hostname(), boot, container], 8),
    pid: process.pid,
    birth: statusOf(process.pid)[19] ?? '0',
  };
}

/** For a process on this machine. One that has ended, but that its parent has not yet waited for, is dead. */
export function isAlive({ pid, birth }: Owner): boolean {
  const status = statusOf(pid);
  if (status.length > 0) return status[0] !== 'Z' && status[19] === birth;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
