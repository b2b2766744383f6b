// Preloaded into every thread of a run under test, to make the system fail at a chosen place. FAULT is JSON:
//   { call, path?, to?, nth?, times?, worker?, action: 'kill' | 'segfault' | 'crash' | 'hang' | 'replace' | an error code, touch? }
// `times` ends the fault after so many calls.
// `replace` lets a rename take the place of a file, as on Windows.
// `path` and `to` are patterns for the call's first and second arguments.
// `worker` spares the main thread.
// `touch` is a file that marks the moment of the fault.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { isMainThread } = require('node:worker_threads');

const { call, path = '', to, nth, times = Infinity, worker, action, touch } = JSON.parse(process.env.FAULT);
const { openSync, closeSync } = fs;
let count = 0;
if (isMainThread && /isolated-child/.test(process.argv[1])) process.env.FAULT_PARENT = process.ppid;

const slashed = (path) => `${path}`.replaceAll('\\', '/');

function strike() {
  if (touch) closeSync(openSync(touch, 'w'));
  // As `kill` on a process group does, this takes the parent of a process that computes one image.
  if (action === 'kill' && process.env.FAULT_PARENT) process.kill(Number(process.env.FAULT_PARENT), 'SIGKILL');
  if (action === 'kill') process.kill(process.pid, 'SIGKILL');
  if (action === 'segfault') process.platform === 'win32' ? process.abort() : process.kill(process.pid, 'SIGSEGV');
  // In a worker this ends the thread alone.
  if (action === 'crash') process.exit(9);
  if (['kill', 'segfault', 'hang'].includes(action)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  throw Object.assign(Error(`${action}: a fault for the test`), { code: action });
}

for (const name of worker && isMainThread ? [] : call.split(',')) {
  const holder = name.endsWith('Sync') ? fs : fs.promises;
  const original = holder[name];
  holder[name] = (...args) => {
    if (action === 'replace') {
      if (fs.statSync(args[1], { throwIfNoEntry: false })?.isFile()) fs.unlinkSync(args[1]);
    } else if (
      RegExp(path).test(slashed(args[0])) &&
      (!to || RegExp(to).test(slashed(args[1]))) &&
      (++count === nth || !nth) &&
      count <= times
    )
      strike();
    return original(...args);
  };
}
syncBuiltinESMExports();
