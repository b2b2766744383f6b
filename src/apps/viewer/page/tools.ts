// Work by hand: splits, joins and markers, and undoing them.
import type { Edit } from '../../../core/atoms/edits.js';
import { plural } from '../../../core/wording.js';
import { editsInUse } from './call.js';
import { byId } from './dom.js';
import { type Description, MERGE, type Point, STORED } from './protocol.js';
import type { Regions } from './regions.js';
import { type Hand, isSeeded, type State, type Tool, type Update } from './state.js';

interface Tools {
  choose(tool: Tool): void;
  /** `atom` is the one under the pixel. */
  edit(action: Edit['action'], pixel: Point, atom: number, cut: NonNullable<Regions['atoms']>): void;
  /** Adds a pixel to the stroke, which it starts if there is none. */
  draw(pixel: Point): void;
  endStroke(keep: boolean): void;
  undo(): void;
  redo(): void;
  show(): void;
}

const HINTS: Record<Tool, string> = {
  point: '',
  split: 'Click a region to split it in two.',
  join: 'Click a region to join it with its sibling.',
  mark: 'Click or draw in each thing, and in what lies around it.',
};
const MARK_OBJECTS = 'Click or draw in each object.';
const REFUSALS = {
  split: 'This region has no children of the least area.',
  join: 'This region has no sibling.',
};

export function createTools(about: Description, state: State, update: Update): Tools {
  const [past, future]: Hand[][] = [[], []];
  const markers = byId<HTMLSelectElement>('marker');
  const buttons = [...document.querySelectorAll<HTMLButtonElement>('[data-tool]')];
  let refusal = '';

  function isOffered(tool: Tool): boolean {
    if (tool === 'point') return true;
    if (tool === 'mark') return state.where.map !== '' && state.where.map !== STORED;
    return state.where.map === MERGE && !isSeeded(state);
  }

  function change(hand: Partial<Hand>): void {
    past.push(state.hand);
    future.length = 0;
    refusal = '';
    update({ hand: { ...state.hand, ...hand } });
  }

  function move(from: Hand[], to: Hand[]): void {
    const hand = from.pop();
    if (!hand) return;
    to.push(state.hand);
    refusal = '';
    update({ hand });
  }

  const lastMarker = (): number => state.hand.strokes.reduce((last, { marker }) => Math.max(last, marker), 0);

  byId('undo').addEventListener('click', () => move(past, future));
  byId('redo').addEventListener('click', () => move(future, past));
  byId('hand-clear').addEventListener('click', () =>
    change(isSeeded(state) ? { strokes: [], heldMarkers: false } : { edits: [] }),
  );

  return {
    choose(tool) {
      refusal = '';
      if (isOffered(tool)) update({ tool });
    },
    edit(action, { x, y, z }, atom, cut) {
      const { depth, frames } = about.image;
      const edit = { action, x, y, z: depth > 1 ? z : undefined, frame: frames > 1 ? state.frame : undefined, atom };
      if (cut.changes(edit)) return change({ edits: [...state.hand.edits, edit] });
      refusal = atom === 0 ? 'There is no region here.' : REFUSALS[action];
      update({});
    },
    draw({ x, y, z }) {
      const stroke = state.stroke ?? {
        marker: Number(markers.value) || lastMarker() + 1,
        z,
        frame: state.frame,
        points: [],
      };
      update({ stroke: { ...stroke, points: [...stroke.points, [x, y]] } });
    },
    endStroke(keep) {
      if (keep && state.stroke) change({ strokes: [...state.hand.strokes, state.stroke], heldMarkers: false });
      update({ stroke: undefined });
    },
    undo: () => move(past, future),
    redo: () => move(future, past),
    show() {
      if (!isOffered(state.tool)) state.tool = 'point';
      for (const button of buttons) {
        const tool = button.dataset.tool as Tool;
        Object.assign(button, { ariaPressed: String(tool === state.tool), disabled: !isOffered(tool) });
        button.hidden = !about.atoms && (tool === 'split' || tool === 'join');
      }
      byId('stage').dataset.using = state.tool;
      byId<HTMLButtonElement>('undo').disabled = past.length === 0;
      byId<HTMLButtonElement>('redo').disabled = future.length === 0;
      const last = lastMarker();
      while (markers.length <= last) markers.add(new Option(`Marker ${markers.length}`, String(markers.length)));
      markers.length = last + 1;
      markers.selectedIndex = Math.max(0, markers.selectedIndex);
      markers.hidden = state.tool !== 'mark';
      byId('hint').textContent =
        refusal || (state.tool === 'mark' && about.atoms?.ground ? MARK_OBJECTS : HINTS[state.tool]);

      const count = new Set(state.hand.strokes.map(({ marker }) => marker)).size;
      const edits = editsInUse(state).length;
      byId('hand').hidden = !isSeeded(state) && edits === 0;
      byId('hand-work').textContent = !isSeeded(state)
        ? plural(edits, 'edit')
        : count > 0
          ? plural(count, 'marker')
          : 'The result’s own markers';
    },
  };
}
