import type { Value } from './columns.js';

/**
 * What a spreadsheet takes for the start of a formula, wherever a cell might begin. One that expects another separator
 * ignores our quotes and starts a cell at each of its own.
 */
const FORMULA = /(^|[,;|\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

/** Text comes from files, so it may neither end its cell nor start a formula. */
export function csvText(text: string): string {
  return `"${text.replace(FORMULA, "$1'").replaceAll('"', '""')}"`;
}

export function csvRow(values: Value[]): string {
  let row = '';
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    row += (typeof value === 'string' ? csvText(value) : (value ?? '')) + (index + 1 < values.length ? ',' : '\n');
  }
  return row;
}
