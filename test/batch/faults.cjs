// Preloaded into every thread of a run under test, to make the system fail at a chosen place. FAULT is JSON:
//   { call, path?, to?, nth?, worker?, action: 'kill' | 'crash' | 'hang' | 'replace' | an error code, touch? }
// `replace` lets a rename take the place of a file, as on Windows.
// `path` and `to` are patterns for the call's first and second arguments.
// `worker` spares the main thread.
// `touch` is a file that marks the moment of the fault.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { isMainThread } = require('node:worker_threads');

const { call, path = '', to, nth, worker, action, touch } = JSON.parse(process.env.FAULT);
const { openSync, closeSync } = fs;
let count = 0;

function strike() {
  if (touch) closeSync(openSync(touch, 'w'));
  if (action === 'kill') process.kill(process.pid, 'SIGKILL');
  // In a worker this ends the thread alone.
  if (action === 'crash') process.exit(9);
  if (action === 'kill' || action === 'hang') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  throw Object.assign(Error(`${action}: a fault for the test`), { code: action });
}

for (const name of worker && isMainThread ? [] : call.split(',')) {
  const holder = name.endsWith('Sync') ? fs : fs.promises;
  const original = holder[name];
  holder[name] = (...args) => {
    if (action === 'replace') {
      if (fs.statSync(args[1], { throwIfNoEntry: false })?.isFile()) fs.unlinkSync(args[1]);
    } else if (RegExp(path).test(args[0]) && (!to || RegExp(to).test(args[1])) && (++count === nth || !nth)) strike();
    return original(...args);
  };
}
syncBuiltinESMExports();
