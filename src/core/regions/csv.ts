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

/** Truth is 1 or 0, so that a table with no text is all numbers. */
function csvCell(value: Value): string {
  return typeof value === 'string' ? csvText(value) : value === null ? '' : String(Number(value));
}

export function csvRow(values: Value[]): string {
  const parts: string[] = [];
  for (let start = 0, end = 0; start < values.length; start = end) {
    while (Number.isFinite(values[end])) end++;
    // JSON spells a list of numbers as `String` would, and several times as fast.
    if (end > start) parts.push(JSON.stringify(values.slice(start, end)).slice(1, -1));
    else parts.push(csvCell(values[end++]));
  }
  return `${parts.join(',')}\n`;
}
