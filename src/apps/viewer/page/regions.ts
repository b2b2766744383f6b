// Where the regions in view come from. Atoms are cut in the page and thresholds are applied to its tiles; any other cut
// is made by the server, which is also asked when regions have to be measured.
import { apiUrl, ask, createLoader, postCut } from './api.js';
import { type AtomCutInPage, cutInPage, fetchTree, regionMeans } from './atoms.js';
import { callOf, editsInUse, isThreshold } from './call.js';
import { labelColour, meanColours } from './colours.js';
import { type CutSummary, type Description, distinctBands, MERGE } from './protocol.js';
import { bandsInView, isSeeded, type State } from './state.js';

/** A layer of tiles whose cells lead to regions. */
export interface RegionLayer {
  name: string;
  frame: number;
  /** For atoms. Without it, a cell holds its region. */
  lookup?: { placeOf: Uint32Array; regions: Uint32Array };
  /** Whether region 0 is masked, and not a ground. */
  masked: boolean;
  /** As a word of an ImageData. Absent while there is no fill. */
  colourOf?: (region: number) => number;
}

export interface Regions {
  layer?: RegionLayer;
  atoms?: AtomCutInPage;
  /** The server's name for the cut, once it has made it. */
  id?: string;
  /** Absent for thresholds, which have a count of their own. */
  count?: number;
  warnings: string[];
  error?: Error;
  /** Whether something is still to come. */
  busy: boolean;
}

/** Keeps the last outcome while the inputs are the same objects. */
function remembering<Inputs extends unknown[], Outcome>(make: (...inputs: Inputs) => Outcome): typeof make {
  let last: { inputs: Inputs; outcome: Outcome } | undefined;
  return (...inputs) => {
    if (!last || inputs.some((input, at) => input !== last?.inputs[at])) last = { inputs, outcome: make(...inputs) };
    return last.outcome;
  };
}

/** The second argument says whether regions are being measured. */
export function createRegions(about: Description, redraw: () => void): (state: State, measuring: boolean) => Regions {
  const { version } = about;
  const ground = about.atoms?.ground ?? false;
  const trees = createLoader(fetchTree, redraw);
  const means = createLoader(async (url) => new Float32Array(await (await ask(url)).arrayBuffer()), redraw);
  const cuts = createLoader(async (key): Promise<CutSummary & { id: string; frame: number }> => {
    const [call, frame] = JSON.parse(key);
    const id = await postCut(call, version);
    return { id, frame, ...(await (await ask(apiUrl('regions', { cut: id, frame, version }))).json()) };
  }, redraw);
  const cutAtoms = remembering(
    (tree: AtomCutInPage['tree'], where: State['where'], edits: State['hand']['edits'], frame: number) =>
      cutInPage(
        tree,
        where,
        edits.filter((edit) => (edit.frame ?? 0) === frame),
        ground,
      ),
  );
  const meansOfCut = remembering(({ tree }: AtomCutInPage, ofAtoms: Float32Array) => regionMeans(tree, ofAtoms));

  return (state, measuring) => {
    const { where, frame, fill } = state;
    if (!where.map) return { warnings: [], busy: false };
    const [ofAtoms, thresholds] = [where.map === MERGE, isThreshold(state)];
    const inPage = ofAtoms && !isSeeded(state);
    const drawnByServer = !inPage && (!thresholds || fill !== 'none');
    const tree = trees(inPage ? apiUrl('tree', { frame, version }) : undefined);
    const made = cuts(drawnByServer || measuring ? JSON.stringify([callOf(state, about), frame]) : undefined);
    const atoms = tree.current && cutAtoms(tree.current, where, editsInUse(state), frame);
    const shown = drawnByServer ? made.latest : undefined;

    const of = inPage ? {} : made.current && { cut: made.current.id };
    const bands = distinctBands(bandsInView(state)).join('-');
    const mean = means(fill === 'mean' && of ? apiUrl('means', { ...of, bands, frame, version }) : undefined);
    let colourOf: RegionLayer['colourOf'];
    if (fill === 'labels') colourOf = (region) => labelColour(shown?.markers?.[region] || region);
    else if (mean.current) colourOf = meanColours(atoms ? meansOfCut(atoms, mean.current) : mean.current, state);

    const masked = ofAtoms ? !ground && about.atoms?.masked === true : about.masked;
    // The atoms' tiles can be on their way while the tree is.
    const layer = inPage
      ? { name: 'atoms', frame, lookup: atoms?.tree }
      : shown && { name: `cut-${shown.id}`, frame: shown.frame };
    return {
      layer: layer && { ...layer, masked, colourOf },
      atoms,
      id: made.current?.id,
      count: inPage ? atoms?.count : thresholds ? undefined : made.current?.count,
      warnings: inPage || thresholds ? [] : (made.current?.warnings ?? []),
      error: tree.error ?? made.error ?? mean.error,
      busy: tree.busy || mean.busy || (drawnByServer && made.busy),
    };
  };
}
