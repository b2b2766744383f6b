import type { CommandModule } from 'yargs';
import { numberFlag } from '../flags.js';
import type { RenderArguments } from '../render.js';

const text = (describe: string) => ({ type: 'string', requiresArg: true, describe }) as const;

export const render: CommandModule<object, RenderArguments> = {
  command: 'render <result>',
  describe: 'Draw an edge map as PNG, or the top of its dendrogram as SVG',
  builder: (yargs) =>
    yargs
      .positional('result', { type: 'string', demandOption: true, describe: "One image's result folder" })
      .options({
        out: { ...text('A .png for the map, an .svg for the dendrogram'), alias: 'o', demandOption: true },
        map: { ...text('The edge map to draw'), default: 'w2' },
        scale: {
          choices: ['log', 'linear'],
          default: 'log',
          requiresArg: true,
          describe: 'The scale of levels',
        } as const,
        frame: { ...numberFlag('frame', 'The frame to draw, from 0'), default: 0 },
        grid: { choices: ['double', 'khalimsky'], describe: 'PNG: the grid (default: double)' } as const,
        slice: numberFlag('slice', 'PNG: the slice of a volume, from 0 (default: the middle one)'),
        regions: numberFlag('regions', 'SVG: the number of leaves (default: 32)'),
        'min-area': numberFlag('min-area', 'SVG: the fewest pixels in a leaf'),
        memory: text("The most that the process may hold, such as 1G (default: half of the machine's)"),
        json: { type: 'boolean', describe: 'Print the outcome as JSON' },
      })
      .example('$0 render results/cell.png --out w2.png', 'W² at double resolution')
      .example('$0 render results/cell.png --out tree.svg --regions 20 --min-area 50', 'The top of its dendrogram'),
  handler: async (given) => (await import('../render.js')).renderCommand(given),
};
