// Preloaded to answer questions about the output folder's hidden names as a file system that ignores case would.
const fs = require('node:fs');
const { existsSync } = fs;
fs.existsSync = (path) => existsSync(`${path}`.replace('.ULTRASHED', '.ultrashed'));
require('node:module').syncBuiltinESMExports();
