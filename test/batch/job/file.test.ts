import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { readJobFile } from '../../../src/batch/job/file.js';
import { jobSchema } from '../../../src/batch/job/schema.js';
import { timetableOf } from '../../../src/batch/schedule.js';
import { UsageError } from '../../../src/core/errors.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { put, readJson } from '../support.js';

const folder = temporaryFolder();
const read = (content) => readJobFile(put(join(folder, 'job.yaml'), content));
const HEAD = 'inputs: a\noutput: b\n';

describe('a job file', () => {
  const text =
    'inputs: [été, "*.png"]\noutput: résultats\noptions:\n  memory: 1.5G\n  weights: w\n  emit: [area]\ncuts:\n  - min-area: 4\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  it.each([
    ['UTF-8', text],
    ['a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', utf16(`\ufeff${text}`)],
    ['UTF-16 without a mark', utf16(text)],
    ['big-endian UTF-16', utf16(`\ufeff${text}`).swap16()],
    [
      'JSON with tabs',
      '{\n\t"inputs": ["été", "*.png"],\n\t"output": "résultats",\n\t"options": {"memory": "1.5G", "weights": "w", "emit": ["area"]},\n\t"cuts": [{"min-area": 4}]\n}',
    ],
  ])('is read from %s, with paths from its own folder', (_, content) => {
    expect(read(content)).toEqual({
      base: folder,
      inputs: ['été', '*.png'],
      output: join(folder, 'résultats'),
      options: { memory: 1.5 * 2 ** 30, weights: join(folder, 'w'), emit: ['area'] },
      cuts: [{ 'min-area': 4 }],
    });
  });

  it('takes 1.000 for one where a fraction is allowed', () => {
    expect(read(`${HEAD}cuts: [{ alpha: 1.000 }]`).cuts).toEqual([{ alpha: 1 }]);
  });

  it('keeps a path that looks like a number as it was typed', () => {
    expect(read('inputs: [007, 2024.10]\noutput: 1e3')).toMatchObject({
      inputs: ['007', '2024.10'],
      output: join(folder, '1e3'),
    });
  });

  it.each([
    [`${HEAD}options:\n  treads: 2`, 'job.yaml:4:3: unknown key "treads" in options; did you mean "threads"?'],
    [
      `${HEAD}cuts:\n  - regions: 2\n    minArea: 3`,
      ':5:5: unknown key "minArea" in cuts[0]; did you mean "min-area"?',
    ],
    [`${HEAD}format: npy`, ':3:1: unknown key "format"; it belongs under "options"'],
    [`${HEAD}options: { metric: l3 }`, ':3:12: options.metric must be one of linf, l1, l2, but is "l3"'],
    [`${HEAD}options:\n  smooth: 1,5`, 'or three of them for z, y and x, but is "1,5"'],
    [`${HEAD}cuts: [{ regions: 1.000 }]`, 'regions must be a whole number from 1 up, but is "1.000"'],
    [`${HEAD}options: { axes: ZZYX }`, 'such as ZCYX'],
    [`${HEAD}options: { shard: 5/4 }`, 'with I at most N'],
    [`${HEAD}cuts: [{ alpha: 1 }, { alpha: 2 }]`, ':3:22: two cuts would write the same files'],
    [`${HEAD}cuts: [{ alpha: 1, regions: 2 }]`, 'exclude each other'],
    [`${HEAD}output: c`, ':3:1: Map keys must be unique'],
    ['inputs: *.png\noutput: b', ':1:9: put a value that starts with * in quotes'],
    ['inputs: "C:\\Users\\me"\noutput: b', 'write a Windows path with /'],
    ['inputs: a\noutput:\u00a0b\noptions: {}', 'no-break space'],
    ['inputs: a', 'output must be a path, but is missing'],
    ['', 'a job must be a map'],
    [Buffer.from('inputs: a\noutput: é', 'latin1'), 'job.yaml:2: this is not UTF-8'],
  ])('names the place and the cause in %j', (content, message) => {
    expect(() => read(content)).toThrow(UsageError);
    expect(() => read(content)).toThrow(message);
  });

  it('has a sound example in datasets/', () => {
    const job = readJobFile(join(ROOT, 'datasets/job.yaml'));
    expect(timetableOf(job, '').next(new Date('2030-07-01T12:00Z'))).toEqual(new Date('2030-07-02T00:00Z'));
  });

  it.each([
    ['', 'has no schedule'],
    ['schedule: every night', 'schedule.cron must be like'],
    ['schedule: 0 0 31 2 *', 'schedule.cron must be like'],
    ['schedule: { cron: 0 2 * * *, timezone: Paris }', 'schedule.timezone must be'],
  ])('cannot be scheduled with %j', (line, message) => {
    expect(() => timetableOf(read(HEAD + line), 'job.yaml')).toThrow(message);
  });
});

describe('the JSON Schema', () => {
  it('is published as it is now (to update: ultrashed job --schema > job.schema.json)', () => {
    expect(readJson(ROOT, 'job.schema.json')).toEqual(JSON.parse(JSON.stringify(jobSchema())));
  });

  const validate = new Ajv({ allowUnionTypes: true }).compile(readJson(ROOT, 'job.schema.json'));
  it.each([
    [{ options: { emit: ['w2', 'area'], bands: [3, 1], nodata: -9999, connectivity: 8, memory: '2GiB' } }, true],
    [{ options: { nodata: 'none', shard: '0/4', force: true, tile: 8 }, schedule: '* * * * *' }, true],
    [{ cuts: [{ name: 'a', regions: 5, outputs: ['table'] }], schedule: { cron: '0 2 * * *', timezone: 'UTC' } }, true],
    [{ options: { emit: [] } }, false],
    [{ options: { bands: [0] } }, false],
    [{ options: { connectivity: 5 } }, false],
    [{ options: { tile: 7 } }, false],
    [{ options: { threads: 1.5 } }, false],
    [{ options: { memory: 'lots' } }, false],
    [{ options: { color: 'lab' } }, false],
    [{ cuts: [{ alpha: -1 }] }, false],
    [{ inputs: [] }, false],
  ])('agrees with the reader on %j', (part, valid) => {
    const job = { inputs: ['a'], output: 'b', ...part };
    expect(validate(job)).toBe(valid);
    if (valid) expect(read(JSON.stringify(job)).inputs).toEqual(['a']);
    else expect(() => read(JSON.stringify(job))).toThrow(UsageError);
  });
});
