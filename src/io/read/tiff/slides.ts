// Whole-slide scanners. Their files hold one image, beside its overviews, a thumbnail and a picture of the label.
import { spacingIn } from '../spacing.js';
import { parseXml, textIn } from '../xml.js';
import { type Axes, plainAxes } from './axes.js';
import { Directory, type Tiff } from './directory.js';

const MOST_NAMED = 1024;

async function stainOf(tiff: Tiff, offset: number): Promise<string | undefined> {
  const description = await tiff.file.parse(() => new Directory(tiff, offset).text('description'));
  const root = parseXml(description, { lenient: true });
  return typeof root === 'string' ? undefined : (textIn(root, 'Biomarker') ?? textIn(root, 'Name'));
}

/** The axes of the pages at full size, if their description is a scanner's. */
export async function slideAxes(
  tiff: Tiff,
  description: string,
  pages: number,
  offsetOf: (page: number) => number,
): Promise<Axes | undefined> {
  if (description.startsWith('Aperio')) {
    const micrometres = Number(/\|\s*MPP\s*=\s*([\d.,]+)/.exec(description)?.[1].replace(',', '.'));
    return { ...plainAxes(pages), format: 'svs', spacing: spacingIn([[micrometres, 'µm']], Number.NaN, []) };
  }
  if (!/^[^<]*(<\?[^>]*>\s*)?<PerkinElmer-QPI-ImageDescription/.test(description)) return undefined;
  const names: Axes['names'] = [];
  for (let page = 0; page < Math.min(pages, MOST_NAMED); page++) names.push(await stainOf(tiff, offsetOf(page)));
  return { format: 'qptiff', from: 'a QPTIFF has a page for each stain', order: [['C', pages]], names };
}
