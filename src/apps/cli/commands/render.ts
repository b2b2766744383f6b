import type { CommandModule } from 'yargs';
import { readSection } from '../../../batch/job/job.js';
import { numeric, oneOf, text } from '../../../batch/job/rules.js';
import { commandLine, givenOf, JSON_FLAG, withSettings } from '../flags.js';
import { print } from '../print.js';
import { LIMITS, working } from '../working.js';

const ANY = {
  map: { rule: text('the name of a map'), help: 'The hierarchy to draw', otherwise: "the result's own" },
  scale: { rule: oneOf(['log', 'linear']), help: 'The scale of levels', otherwise: 'log' },
  frame: { rule: numeric('integer', 0), help: 'The frame to draw, from 0', otherwise: '0' },
};
const PNG = {
  grid: { rule: oneOf(['double', 'khalimsky']), help: 'The grid', otherwise: 'double' },
  slice: { rule: numeric('integer', 0), help: 'The slice of a volume, from 0', otherwise: 'the middle one' },
};
const SVG = {
  regions: { rule: numeric('integer', 1), help: 'The number of leaves', otherwise: '32' },
  'min-area': { rule: numeric('integer', 1), help: 'The fewest pixels in a leaf' },
};

export const render: CommandModule<object, Record<string, unknown> & { result: string; out: string }> = {
  command: 'render <result>',
  describe: 'Draw an edge map as PNG, or the top of its dendrogram as SVG',
  builder: (parser) =>
    withSettings(parser, { Drawing: ANY, 'For a PNG': PNG, 'For an SVG': SVG, Machine: LIMITS })
      .positional('result', { type: 'string', demandOption: true, describe: "One image's result folder" })
      .options({
        out: {
          type: 'string',
          requiresArg: true,
          alias: 'o',
          demandOption: true,
          group: 'Drawing:',
          describe: 'A .png for the map, an .svg for the dendrogram',
        },
        json: JSON_FLAG,
      })
      .example('$0 render results/cell.png --out edges.png', 'The edge map at double resolution')
      .example('$0 render results/cell.png --out tree.svg --regions 20', 'The top of its dendrogram'),
  async handler(flags) {
    const { result, out } = flags;
    const settings = { ...ANY, ...PNG, ...SVG };
    const { 'min-area': minArea, ...given } = readSection(
      settings,
      givenOf(flags, settings),
      ['options'],
      commandLine(),
    );
    const { renderResult } = await import('../../../api/inspect-result.js');
    const drawn = await working(flags, out, (options) => renderResult(result, { ...given, minArea, out }, options));
    print(flags.json ? JSON.stringify({ file: out, ...drawn }) : out);
  },
};
