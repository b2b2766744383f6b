// Where a summary or a context gathers until the caller takes it. Its events name pixels by their rank on its border.
import { reserve } from '../memory';
import { copyExtent, extentOf, setEvent } from './events';
import { Level } from './level';

/** Never constructed: it names the fields of a record. */
export class Output {
  start: usize = 0;
  end: usize = 0;
}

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

/** `bytes` is the length of the extent. */
export function append(output: Output, a: u32, b: u32, level: Level, extent: usize, bytes: usize): void {
  const event = output.end;
  setEvent(event, a, b, level);
  inline.always(copyExtent(extentOf(event), extent, bytes));
  output.end = extentOf(event) + bytes;
}
