// Where a summary or a context gathers until the caller takes it. Its events name pixels by their rank on its border.
import { reserve } from '../memory';
import { copyExtent, eventLevel, extentOf, firstVertex, setEvent } from './events';
import { Level } from './level';

/** Never constructed: it names the fields of a record. */
export class Output {
  start: usize = 0;
  end: usize = 0;
}

/** In place of a component's latest event, before it has one. */
export const NO_EVENT: usize = usize.MAX_VALUE;

export function openOutput(events: usize): Output {
  const output = changetype<Output>(reserve(offsetof<Output>()));
  output.start = output.end = events;
  return output;
}

export function outputBytes(output: Output): usize {
  return output.end - output.start;
}

export function clearOutput(output: Output): void {
  output.end = output.start;
}

/**
 * Appends an event, and returns its address. Only complete levels count, so a component that widens again at one level
 * corrects its `latest` event instead, if the output still holds that.
 */
export function append(
  output: Output,
  latest: usize,
  a: u32,
  b: u32,
  level: Level,
  extent: usize,
  bytes: usize,
): usize {
  let event = output.end;
  if (latest < event && <u32>(eventLevel(latest) === level) & <u32>(firstVertex(latest) === a) & <u32>(a === b))
    event = latest;
  else {
    setEvent(event, a, b, level);
    output.end = extentOf(event) + bytes;
  }
  inline.always(copyExtent(extentOf(event), extent, bytes));
  return event;
}
