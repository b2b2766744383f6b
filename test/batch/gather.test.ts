import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { gatherTables } from '../../src/batch/gather.js';
import { temporaryFolder } from '../support/cli.js';

async function gathered(texts, out = temporaryFolder()) {
  const folder = temporaryFolder();
  const tables = Object.entries(texts).map(([image, text], index) => {
    writeFileSync(join(folder, `${index}.csv`), text);
    return { image, path: join(folder, `${index}.csv`) };
  });
  const rows = await gatherTables(tables, join(out, 'all.csv'));
  return { rows, text: readFileSync(join(out, 'all.csv'), 'utf8') };
}

it('lines up tables whose columns differ, and keeps all text as text', async () => {
  const { rows, text } = await gathered({
    '=a,"1".tif': 'label,pixels,band1_min,touches_mask\n1,4,-3e-7,0\n2,5,,1\n',
    'empty.tif': 'label,pixels\n',
    'film.tif': 'frame,label,pixels,area,unit,band1_name\n0,1,2,0.5,x;=1²,"two\n""lines"""\n',
  });
  expect(rows).toBe(3);
  expect(text).toBe(`image,frame,label,pixels,area,unit,band1_name,band1_min,touches_mask
"'=a,""1"".tif",,1,4,,,,-3e-7,0
"'=a,""1"".tif",,2,5,,,,,1
"film.tif",0,1,2,0.5,"x;'=1²","two
""lines""",,
`);
});

it('loses nothing where rows, quotes and letters cross the pieces in which a file is read', async () => {
  const lines = Array.from({ length: 20_000 }, (_, label) => `${label},"µ""m,\n²"\n`);
  const { text } = await gathered({ a: `label,unit\n${lines.join('')}` });
  expect(text === `image,label,unit\n${lines.map((line) => `"a",${line}`).join('')}`).toBe(true);
});

it.each(['', '=cmd,b\n', 'label,pixels\n1,2\n3', 'label,pixels\n1\n'])(
  'refuses the table %j, and leaves no file',
  async (text) => {
    const out = temporaryFolder();
    await expect(gathered({ a: text }, out)).rejects.toThrow(/cannot gather .*0\.csv/);
    expect(readdirSync(out)).toEqual([]);
  },
);
