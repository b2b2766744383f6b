// Taking the cut away: as files, as the command that writes them, and as settings for the whole folder.
import { apiUrl, ask, postCut } from './api.js';
import { callOf, cutCommand, EDITS_FILE, folderCommand, jobText, MARKERS_FILE } from './call.js';
import { byId, element } from './dom.js';
import { type Description, DOWNLOADS, MASK_FILE, STORED, type Where } from './protocol.js';
import type { Regions } from './regions.js';
import type { State } from './state.js';

const KINDS: Record<string, string> = {
  out: 'Labels',
  table: 'Table',
  polygons: 'Polygons',
  contours: 'Contours',
  mean: 'Mean colours',
};

function isOffered(file: string, { image, sourceBands }: Description): boolean {
  const flag = DOWNLOADS[file];
  if (flag === 'polygons' && image.depth > 1) return false;
  if ((flag === 'contours' || flag === 'mean') && file.endsWith('.png') === image.depth * image.frames > 1)
    return false;
  return sourceBands > 0 || flag === 'out' || file.endsWith('.geojson');
}

function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A line may break between the words and after a slash, but not between a flag's dashes. */
function showWords(code: HTMLElement, words: string[]): void {
  if (code.textContent === words.join(' ')) return;
  const piecesOf = (word: string): (string | Node)[] =>
    word.split(/(?<=[/\\])/).flatMap((piece) => [piece, element('wbr', {})]);
  code.replaceChildren(...words.flatMap((word, at) => [at > 0 ? ' ' : '', element('span', {}, ...piecesOf(word))]));
}

function copyOnClick(button: HTMLElement, code: HTMLElement): void {
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(code.textContent ?? '');
      button.textContent = 'Copied';
      setTimeout(() => Object.assign(button, { textContent: 'Copy' }), 1500);
    } catch {
      getSelection()?.selectAllChildren(code);
    }
  });
}

/** A count seldom suits other images, so it can be turned into a size or a level. */
function forOtherImages(where: Where, atoms: Regions['atoms'], kept: string): Where {
  const { map, limits, regions, minArea } = where;
  if (!atoms || regions === undefined || kept === 'regions') return where;
  if (kept === 'level') return { map, limits, minArea, level: atoms.level };
  return { map, limits, minArea, size: Math.max(1, Number((atoms.tree.covered / regions).toPrecision(4))) };
}

export function createSavePanel(about: Description, state: State, redraw: () => void): (regions: Regions) => void {
  const { version, batch } = about;
  const [file, kept, form] = ['file', 'kept', 'form'].map(byId<HTMLSelectElement>);
  for (const name of Object.keys(DOWNLOADS).filter((name) => isOffered(name, about)))
    file.add(new Option(`${KINDS[DOWNLOADS[name]]} (${name})`, name));
  if (batch.guide) kept.value = 'level';
  if (!batch.quotedFolder) form.remove(0);
  for (const select of [file, kept, form]) select.addEventListener('change', redraw);
  copyOnClick(byId('copy'), byId('command'));
  copyOnClick(byId('folder-copy'), byId('folder-command'));

  function downloadOnClick(id: string, nameOf: () => string): void {
    const button = byId<HTMLButtonElement>(id);
    const problem = byId(`${id}-problem`);
    button.addEventListener('click', async () => {
      const [label, name] = [button.textContent, nameOf()];
      Object.assign(button, { disabled: true, textContent: 'Writing…' });
      problem.textContent = '';
      try {
        const query = { file: name, frame: state.frame, ...state.pixel, version };
        const cut = await postCut(callOf(state, about), version);
        save(name, await (await ask(apiUrl('download', { ...query, cut }))).blob());
      } catch (error) {
        problem.textContent = (error as Error).message;
      }
      Object.assign(button, { disabled: false, textContent: label });
    });
  }
  downloadOnClick('download', () => file.value);
  downloadOnClick('mask', () => MASK_FILE);
  byId('hand-save').addEventListener('click', () => {
    const { markers, edits = '' } = callOf(state, about);
    save(markers ? MARKERS_FILE : EDITS_FILE, new Blob([markers ?? edits]));
  });

  return ({ atoms }) => {
    const isCut = state.where.map !== '' && state.where.map !== STORED;
    for (const id of ['export', 'folder']) byId(id).hidden = !isCut;
    byId('mask').hidden = !state.pixel || state.where.map === '';
    if (!isCut) return;
    const { markers, edits, heldMarkers } = callOf(state, about);
    const handFile = markers ? MARKERS_FILE : edits && EDITS_FILE;
    Object.assign(byId('hand-save'), { hidden: !handFile, textContent: `Save ${handFile}` });
    byId('command-note').textContent = handFile
      ? `The same file, with ${handFile} saved:`
      : 'The same file, as a command:';
    showWords(byId('command'), cutCommand(state, about, file.value));

    (kept.parentElement as HTMLElement).hidden = !atoms || state.where.regions === undefined;
    const where = forOtherImages(state.where, atoms, kept.value);
    const asJob = form.value === 'job';
    showWords(byId('folder-command'), asJob ? [jobText(where, about)] : folderCommand(where, about));
    byId('folder-note').textContent = [
      asJob
        ? 'Save this as job.yaml and run ultrashed job job.yaml. It takes in new images too.'
        : 'This cuts every result again, in place of the cut that it holds.',
      handFile || heldMarkers ? 'Markers and edits are for this image only, and are left out.' : '',
    ].join(' ');
  };
}
