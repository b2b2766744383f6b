import type { JOB_KEYS } from './job.js';
import { PATH, PATHS } from './rules.js';
import { CUT, OPTIONS, SCHEDULE } from './settings.js';
import type { Table } from './table.js';

function objectOf(table: Table): Record<string, unknown> {
  const properties = Object.entries(table).map(([key, { rule, help, otherwise }]) => [
    key,
    { description: `${help}.${otherwise ? ` Default: ${otherwise}.` : ''}`, ...rule.schema },
  ]);
  return { type: 'object', properties: Object.fromEntries(properties), additionalProperties: false };
}

/** The JSON Schema of a job file, for editors and other tools. */
export function jobSchema(): Record<string, unknown> {
  const properties: Record<(typeof JOB_KEYS)[number], unknown> = {
    $schema: { type: 'string' },
    inputs: { description: 'Files, folders or globs, relative to this file.', ...PATHS.schema },
    output: { description: 'The folder for the results, relative to this file.', ...PATH.schema },
    options: objectOf(OPTIONS),
    cuts: { type: 'array', items: objectOf(CUT) },
    schedule: { anyOf: [SCHEDULE.cron.rule.schema, { ...objectOf(SCHEDULE), required: ['cron'] }] },
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Ultrashed job',
    type: 'object',
    properties,
    required: ['inputs', 'output'],
    additionalProperties: false,
  };
}
