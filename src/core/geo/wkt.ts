// The few facts that we need from a coordinate system in well-known text: WKT 1, ESRI's dialect of it, or WKT 2.

interface Node {
  keyword: string;
  /** Texts and numbers, in order. */
  values: string[];
  children: Node[];
}

export interface WktFacts {
  kind: 'geographic' | 'projected' | 'other';
  /** The EPSG code of the horizontal system. */
  code?: number;
  /** The unit of the coordinates: in radians if they are angles, else in metres. */
  unit?: number;
  ellipsoid?: { radius: number; inverseFlattening: number };
}

const TOKEN = /\s*(?:"((?:[^"]|"")*)"|([A-Za-z_]\w*)\s*[[(]|([\])])|([^\s,"[\]()]+)|,)/y;
const WRAPPERS = /^(COMPD_CS|COMPOUNDCRS|BOUNDCRS|SOURCECRS)$/;
const LONGEST_TEXT = 60_000;

function parse(text: string): Node | undefined {
  const open: Node[] = [{ keyword: '', values: [], children: [] }];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length; ) {
    const token = TOKEN.exec(text);
    const node = open.at(-1);
    if (!token || !node) return undefined;
    const [, quoted, keyword, end, bare] = token;
    if (keyword) {
      open.push({ keyword: keyword.toUpperCase(), values: [], children: [] });
      node.children.push(open[open.length - 1]);
    } else if (end) open.pop();
    else if ((quoted ?? bare) !== undefined) node.values.push(quoted ?? bare);
  }
  return open.length === 1 && open[0].values.length === 0 ? open[0].children[0] : undefined;
}

function child(node: Node | undefined, keyword: RegExp): Node | undefined {
  return node?.children.find((one) => keyword.test(one.keyword));
}

function positive(text: string | undefined): number | undefined {
  return Number(text) > 0 ? Number(text) : undefined;
}

/** Nothing if the text is not WKT. */
export function wktFacts(text: string): WktFacts | undefined {
  let root = text.length <= LONGEST_TEXT ? parse(text.trim()) : undefined;
  while (root && WRAPPERS.test(root.keyword)) root = root.children[0];
  if (!root) return undefined;
  const cartesian = /^cartesian$/i.test(child(root, /^CS$/)?.values[0] ?? '');
  const geographic = /^GEO(GCS|[GD]\w*CRS)$/.test(root.keyword) && !cartesian;
  const [authority, code] = child(root, /^(AUTHORITY|ID)$/)?.values ?? [];
  const unit = child(root, /UNIT$/) ?? child(child(root, /^AXIS$/), /UNIT$/);
  const datum = child(child(root, /^(GEOGCS|BASEGEO[GD]CRS)$/) ?? root, /DATUM$|^ENSEMBLE$/);
  const ellipsoid = child(datum, /^(SPHEROID|ELLIPSOID)$/);
  const radius = positive(ellipsoid?.values[1]);
  return {
    kind: geographic ? 'geographic' : /^PROJ\w*(CS|CRS)$/.test(root.keyword) ? 'projected' : 'other',
    code: authority?.toUpperCase() === 'EPSG' ? positive(code) : undefined,
    unit: positive(unit?.values[1]),
    ellipsoid: radius
      ? {
          radius: radius * (positive(child(ellipsoid, /UNIT$/)?.values[1]) ?? 1),
          inverseFlattening: positive(ellipsoid?.values[2]) ?? 0,
        }
      : undefined,
  };
}
