import type { Box } from '../../core/raster/box.js';
import { checkRegionCount, type LabelFile } from '../../io/result/labels.js';
import { encodeWindow } from '../../io/write/encode.js';
import type { Encoded, WriteTarget } from '../../io/write/target.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import { type Labelling, readLabels } from '../values/labelling.js';
import { type FrameLabels, frameLabels } from './reading.js';
import { type FrameEncoder, windowShape, writeWindows } from './windows.js';

interface LabelTask extends FrameLabels {
  box: Box;
  target: WriteTarget;
  /** What to store for each label, if not the label itself. */
  names?: Uint32Array;
}

export const encodeLabels = defineTask(import.meta.url, 'encodeLabels', async (task: LabelTask): Promise<Encoded> => {
  const { labelling, frame, box, target, names } = task;
  const labels = await readLabels(labelling, frame, box);
  if (names) for (let at = 0; at < labels.length; at++) labels[at] = labels[at] && names[labels[at]];
  const data = target.type === 'u16' ? new Uint16Array(labels) : labels;
  const encoded = encodeWindow(target, frame, { box, bands: 1, data });
  release(labels, data);
  return encoded;
});

function namesOf({ markers, namedByMarkers }: Labelling, frame: number): Uint32Array | undefined {
  return namedByMarkers ? markers?.[frame] : undefined;
}

export function checkLabelsFit(labelling: Labelling, file: LabelFile): void {
  for (const [frame, count] of labelling.counts.entries())
    checkRegionCount(file, namesOf(labelling, frame)?.reduce((a, b) => Math.max(a, b), 0) ?? count);
}

export function writeLabelFile(labelling: Labelling, file: LabelFile, context: WorkContext): Promise<void> {
  const encoderOf: FrameEncoder = async (frame, target) => (box) =>
    context.runner.run(encodeLabels, {
      ...frameLabels(labelling, frame),
      box,
      target,
      names: namesOf(labelling, frame),
    });
  return writeWindows(file, windowShape(labelling.grid, file.options.format), encoderOf, context);
}
