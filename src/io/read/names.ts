const IMAGE = /\.(png|jpe?g|jpe|jfif|webp|gif|tiff?|btf|tf[28]|gtiff?|svs|qptiff|npy|jp[2fx]|j2[kc]|vrt)$/i;
const SIDECAR = /\.(aux|aux\.xml|ovr|msk|rrd|prj|wld|tfw|tiff?w|jgw|jpe?gw|pgw|pngw|gfw|j2w|jp2w|xmp)$/i;
const TEXT =
  /(\.(txt|md|rst|tex|log|html?|css|csv|tsv|xml|(geo)?json|ya?ml|toml|ini|cfg|[cm]?[jt]s|py|ipynb|ijm|r|m|c|h|cpp|java|sh|bat)|^(readme|licen[cs]e|makefile))$/i;
const DESKTOP = /^(\..*|thumbs\.db|ehthumbs\.db|desktop\.ini|__MACOSX|@eaDir)$/is;

/** A folder with one of these files is a Zarr store. The one that says most about it comes first. */
export const ZARR_METADATA = ['zarr.json', '.zarray', '.zattrs', '.zgroup'];

/** Sidecars, hidden files, and what desktops and file servers leave in folders. Takes a name without its folder. */
export function isIgnored(name: string): boolean {
  return DESKTOP.test(name) || SIDECAR.test(name);
}

/** Whether a file that is found in a folder is meant as an image. How it is read depends on its content alone. */
export function looksLikeImage(name: string): boolean {
  return IMAGE.test(name);
}

/** A VRT is known by its name too, so that the files behind an image can be listed without opening every image. */
export function isVrtName(name: string): boolean {
  return /\.vrt$/i.test(name);
}

/** Whether a file counts as a slice or a band of its folder. A VRT there would stand for its neighbours. */
export function looksLikePart(name: string): boolean {
  return looksLikeImage(name) && !isIgnored(name) && !isVrtName(name);
}

/** Notes, tables, settings and source code, which nobody expects to be segmented. */
export function looksLikeText(name: string): boolean {
  return TEXT.test(name);
}

/** Case aside, and with each number led by its length, so that plain comparison orders numbers by value. */
function naturalKey(name: string): string {
  return name.toLowerCase().replace(/0*(\d+)/g, (_, digits) => `0${String.fromCharCode(digits.length)}${digits}`);
}

/** Puts `z2` before `z10`, and gives the same order in every locale. */
export function naturalCompare(a: string, b: string): number {
  const [first, second] = [naturalKey(a), naturalKey(b)];
  if (first !== second) return first < second ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}
