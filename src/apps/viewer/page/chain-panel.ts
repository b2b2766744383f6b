// The nested regions around the chosen pixel, as a table whose rows set the sliders.

import { formatCount, formatLevel, plural } from '../../../core/wording.js';
import { apiUrl, follower } from './api.js';
import { isThreshold } from './call.js';
import { byId, element } from './dom.js';
import type { Cut } from './field.js';
import type { Chain, Description, Limits, Link } from './protocol.js';
import { type State, symbolOf, type Update } from './state.js';

interface ChainPanel {
  /** Gives the region to highlight, once it is known. */
  show(): Cut['chosen'];
}

export function createChainPanel(about: Description, state: State, update: Update): ChainPanel {
  const [caption, table] = ['pixel-caption', 'chain'].map((id) => byId(id));
  const [head, body] = [table.querySelector('thead tr'), table.querySelector('tbody')] as HTMLElement[];
  let subject = { id: '', layer: '', map: '' };
  let larger: number | undefined;

  function rowOf({ step: at, levels, area, range }: Link, limits: (levels: Limits) => void): HTMLElement {
    const button = element('button', { title: 'Cut at this region' }, formatLevel(levels[subject.map]));
    const cells = [button, range === undefined ? '–' : formatLevel(range), formatCount(area)];
    const row = element('tr', { onclick: () => limits(levels) }, ...cells.map((cell) => element('td', {}, cell)));
    row.dataset.step = String(at);
    return row;
  }

  function fill({ links, length, current, values }: Chain): void {
    const samples = values ? `${values.length > 1 ? 'Values' : 'Value'} ${values.map(formatLevel).join(', ')}. ` : '';
    const within = about.partial ? ' within the outline' : '';
    const thinned = links.length < length ? ` (${links.length} listed)` : '';
    caption.textContent =
      length > 0
        ? `${samples}In ${plural(length, length > 1 ? 'nested region' : 'region')}${within}${thinned}.`
        : 'Masked.';
    const names = [symbolOf(subject.map), 'Range', 'Area'];
    head.replaceChildren(...names.map((name) => element('th', { scope: 'col' }, name)));
    const focused = document.activeElement?.closest('tr')?.dataset.step;
    const rows = links.map((link) => rowOf(link, (limits) => update({ where: { map: state.where.map, limits } })));
    body.replaceChildren(...rows);
    table.hidden = length === 0;
    const rowAt = (at: unknown): HTMLElement | undefined => rows.find(({ dataset }) => dataset.step === String(at));
    rowAt(focused)?.querySelector('button')?.focus({ preventScroll: true });
    const row = rowAt(current);
    if (!row) return;
    row.ariaCurrent = 'true';
    if (focused === undefined) table.scrollTop = row.offsetTop - table.clientHeight / 2;
  }

  const follow = follower<Chain>((reply, stale) => {
    if (stale) return;
    caption.classList.toggle('problem', reply instanceof Error);
    if (reply instanceof Error) caption.textContent = reply.message;
    else fill(reply);
    larger = reply instanceof Error || reply.length === 0 ? undefined : reply.length - 1 - reply.current;
    update({});
  });

  return {
    show() {
      const {
        pixel,
        frame,
        where: { limits },
      } = state;
      const [map] = isThreshold(state) ? Object.keys(limits) : [];
      const id = JSON.stringify([pixel, map, frame]);
      if (id !== subject.id) {
        const place = pixel && [pixel.x, pixel.y, pixel.z];
        subject = { id, map, layer: `chain-${place?.join('-')}-${map}` };
        larger = undefined;
        byId('pixel').hidden = map === undefined;
        table.hidden = true;
        const slice = about.image.depth > 1 && pixel ? `, slice ${pixel.z}` : '';
        byId('pixel-title').textContent = pixel ? `Pixel ${pixel.x}, ${pixel.y}${slice}` : 'Pixel';
        caption.textContent = pixel ? 'Following its regions…' : 'Click the image to see the regions around a pixel.';
      }
      follow(pixel && map ? apiUrl('chain', { ...limits, frame, ...pixel, version: about.version }) : undefined);
      return larger === undefined ? undefined : { layer: subject.layer, larger };
    },
  };
}
