// The one XML reader, for OME, VRT, .aux.xml and the rest. It knows no DTD, so it expands no entity but XML's own five.
import { createRequire } from 'node:module';
import type * as Saxes from 'saxes';

export interface XmlElement {
  /** Without its namespace prefix. */
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
}

interface XmlOptions {
  /** The elements that matter. The others take no memory, and their children move up into their place. */
  keep?: string[];
  /** Reads on past faults, as instruments write stray ampersands and control characters into their notes. */
  lenient?: boolean;
}

const DEEPEST = 256;
const STRAY_AMPERSAND = /&(?!(#x?)?\w+;)/g;

/** The document's root element, or why there is none. */
export function parseXml(text: string, { keep, lenient }: XmlOptions = {}): XmlElement | string {
  const { SaxesParser } = createRequire(import.meta.url)('saxes') as typeof Saxes;
  const parser = new SaxesParser();
  const document: XmlElement = { name: '', attributes: {}, children: [], text: '' };
  /** For each open tag, its element or else the nearest one around it that is kept. */
  const open = [document];
  parser.on('error', (error) => {
    if (!lenient) throw error;
  });
  parser.on('opentag', ({ name: written, attributes }) => {
    if (open.length > DEEPEST) throw Error('its elements are nested too deeply');
    const [name, parent] = [written.slice(written.indexOf(':') + 1), open[open.length - 1]];
    const element = keep && !keep.includes(name) ? parent : { name, attributes, children: [], text: '' };
    if (element !== parent) parent.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => void open.pop());
  for (const event of ['text', 'cdata'] as const)
    parser.on(event, (part: string) => {
      if (open.at(-1) !== open.at(-2)) open[open.length - 1].text += part;
    });
  try {
    parser.write((lenient ? text.replace(STRAY_AMPERSAND, '&amp;') : text).trim()).close();
  } catch (error) {
    return (error as Error).message.replace(/\s+/g, ' ').replace(/\.$/, '');
  }
  return document.children[0] ?? 'it has no elements';
}

export function childrenOf(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((child) => child.name === name) ?? [];
}

export function childOf(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element?.children.find((child) => child.name === name);
}

/** The text of a child, unless it is absent or blank. */
export function textIn(element: XmlElement | undefined, name: string): string | undefined {
  return childOf(element, name)?.text.trim() || undefined;
}

/** Every element of this name, at any depth, in the order of the document. */
export function descendantsOf(element: XmlElement, name: string): XmlElement[] {
  return element.children.flatMap((child) => (child.name === name ? [child] : descendantsOf(child, name)));
}

/** UTF-8 where the bytes are that, and otherwise Latin-1, which older programs write. */
export function decodeText(bytes: Buffer): string {
  const text = bytes.toString('utf8');
  return text.includes('\ufffd') ? bytes.toString('latin1') : text;
}
