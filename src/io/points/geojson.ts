// Points from GeoJSON, and from the bare lists of features that QuPath writes.
import { InputError, messageOf } from '../../core/errors.js';
import type { Point, PointList } from './points.js';

interface Node {
  type?: string;
  features?: unknown;
  geometry?: Node | null;
  geometries?: unknown;
  coordinates?: unknown;
  id?: unknown;
  properties?: Record<string, unknown> | null;
  crs?: { properties?: { name?: unknown } };
}

/** The properties that may hold a point's number, best first. */
export const NAME_KEYS = ['marker', 'label', 'id', 'treeid'];

function property({ properties }: Node, names: string[]): unknown {
  const entries = Object.entries(properties ?? {});
  return names.map((name) => entries.find(([key]) => key.toLowerCase() === name)?.[1]).find((value) => value != null);
}

export function parseGeoJson(path: string, text: string): PointList {
  let root: Node;
  try {
    root = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path}: it is not valid GeoJSON (${messageOf(error)}); save it again`);
  }
  const points: Point[] = [];
  function addPoint(position: unknown, feature: Node): void {
    if (!Array.isArray(position) || position.length < 2 || !position.slice(0, 3).every(Number.isFinite))
      throw new InputError(
        `${path}: point ${points.length + 1} has the coordinates ${JSON.stringify(position)?.slice(0, 60)}; they must be numbers`,
      );
    const [x, y, z] = position;
    const frame = property(feature, ['frame']);
    points.push({
      x,
      y,
      z,
      name: property(feature, NAME_KEYS) ?? feature.id,
      frame: frame === undefined ? undefined : Number(frame),
    });
  }
  // GeoJSON advises against collections within collections.
  function visit(node: Node | null | undefined, feature: Node, depth: number): void {
    if (node == null) return;
    const parts = Array.isArray(node) ? node : (node.features ?? node.geometries);
    if (Array.isArray(parts) && depth < 8) for (const part of parts) visit(part, feature, depth + 1);
    else if (node.type === 'Feature' && depth < 8) visit(node.geometry, node, depth + 1);
    else if (node.type === 'Point') addPoint(node.coordinates, feature);
    else if (node.type === 'MultiPoint' && Array.isArray(node.coordinates))
      for (const position of node.coordinates) addPoint(position, feature);
    else
      throw new InputError(
        `${path}: markers in GeoJSON are points, but it holds ${typeof node.type === 'string' ? `a ${node.type.slice(0, 30)}` : 'something else'}; take the centroids, or draw the shapes into an image`,
      );
  }
  visit(root, {}, 0);
  const crs = root?.crs?.properties?.name;
  return typeof crs === 'string' ? { points, space: 'map', crs } : { points, space: 'map or corner' };
}
