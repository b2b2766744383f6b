// Preloaded to make every thread fail as it starts.
if (!require('node:worker_threads').isMainThread) throw Error('EMFILE: too many open files');
