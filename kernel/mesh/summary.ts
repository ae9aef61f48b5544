import { formatCount } from '../base/format.ts';
import type { Summary } from '../base/summary.ts';
import { formatPoint } from '../geometry/point.ts';
import type { MeshCore } from './mesh-core.ts';
import { sortedSet } from './mesh-data.ts';
import { REFERENCE_ELEMENTS } from './reference/shapes.ts';

function extentOf({ bounds, spaceDimension }: MeshCore): string {
  const corner = (x: readonly number[]): string => formatPoint(x.slice(0, spaceDimension));
  return `${corner(bounds.min)} to ${corner(bounds.max)}`;
}

/** What can be said of a mesh without building it. */
export const outline = (mesh: MeshCore & { grainCount: number }): Summary => ({
  title: `${mesh.dimension}-D mesh`,
  rows: [
    ['Elements', formatCount(mesh.elementCount)],
    ['Grains', formatCount(mesh.grainCount)],
    ['Extent', extentOf(mesh)],
  ],
});

export function summarize(mesh: MeshCore): Summary {
  const elements = [...new Set(mesh.shapes)].map((code) => {
    const { shape, plural } = REFERENCE_ELEMENTS[code];
    const members = mesh.shapes.filter((each) => each === code).length;
    return `${formatCount(members)} ${members === 1 ? shape : plural}`;
  });
  const brief = (names: (string | number)[]): string =>
    names.slice(0, 12).join(', ') + (names.length > 12 ? `, … (${names.length})` : '');
  const { faces } = mesh;
  const rows: Summary['rows'] = [
    ['Elements', elements.join(', ') + (mesh.order > 1 ? `, curved to order ${mesh.order}` : '')],
    ['Vertices', formatCount(mesh.vertexCount)],
    [
      'Faces',
      `${formatCount(faces.interiorCount)} interior, ${formatCount(faces.exteriorCount)} exterior`,
    ],
    ['Grains', formatCount(new Set(mesh.attributes).size)],
    ['Extent', extentOf(mesh)],
    ['Face attributes', brief([...sortedSet(faces.attributes.filter(Boolean))])],
    ['Face sets', brief([...faces.sets.keys()])],
    ['Element sets', brief([...mesh.elementSets.keys()])],
    ['Vertex sets', brief([...mesh.vertexSets.keys()])],
  ];
  const embedding = mesh.spaceDimension > mesh.dimension ? ` in ${mesh.spaceDimension}-D` : '';
  return {
    title: `${mesh.dimension}-D mesh${embedding}`,
    rows: rows.filter(([, value]) => value !== ''),
  };
}
