// Checks a call's options with the rules that the flags of the same names go by.

import { PATH } from '../batch/job/rules.js';
import { MACHINE } from '../batch/job/settings.js';
import { suggestion } from '../batch/job/suggest.js';
import type { Table } from '../batch/job/table.js';
import { camelCase, UsageError } from '../core/errors.js';
import { shownUrl } from '../io/read/store/url.js';
import { host } from '../runtime/host.js';

/** The settings that every long call takes. */
export const WORK: Table = { threads: MACHINE.threads, memory: MACHINE.memory, scratch: { rule: PATH, help: '' } };
export const CALLBACKS = ['signal', 'onProgress', 'onWarning'];

export function describeValue(value: unknown): string {
  if (ArrayBuffer.isView(value)) return `a ${value.constructor.name}`;
  if (typeof value === 'string') return `'${shownUrl(value)}'`;
  if (Array.isArray(value))
    return `[${value.slice(0, 4).map(describeValue).join(', ')}${value.length > 4 ? ', …' : ''}]`;
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** The options with their values as the rules read them. Those named in `others` are the caller's to check. */
export function checkOptions<Checked>(
  call: string,
  given: unknown,
  table: Table,
  others: string[] = CALLBACKS,
): Checked {
  host.checkInstalled();
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new UsageError(`${call}: the options must be an object, but are ${describeValue(given)}`);
  const rules = new Map(Object.entries(table).map(([key, { rule }]) => [camelCase(key), rule]));
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const rule = others.includes(name) ? undefined : rules.get(name);
    if (!rule && !others.includes(name)) {
      const known = [...new Set([...rules.keys(), ...others])];
      throw new UsageError(
        `${call} has no option ‘${name}’${suggestion(name, known) || `; it has ${known.join(', ')}`}`,
      );
    }
    if (name.startsWith('on') && typeof value !== 'function')
      throw new UsageError(`${call}: ‘${name}’ must be a function, but is ${describeValue(value)}`);
    checked[name] = rule ? rule.read(value) : value;
    if (rule && checked[name] === undefined)
      throw new UsageError(`${call}: ‘${name}’ must be ${rule.expected}, but is ${describeValue(value)}`);
    if (rule === PATH) checked[name] = host.absolute(checked[name] as string);
  }
  return checked as Checked;
}
