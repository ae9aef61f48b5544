import type { Vector3 } from '../../../array/vector3.ts';
import { referenceElement, type Shape } from '../../../mesh/reference/shapes.ts';
import { boundaryPoints, innerPoints } from '../lattice.ts';
import { Layout } from '../layout.ts';
import { entry } from '../lists.ts';

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, i) => first + i);

interface Family {
  /** The type numbers by order, from 1. */
  complete: number[];
  /** Those of elements with nodes on their edges only, by order from 2. */
  incomplete: number[];
  edges: string;
  faces: string;
}

const FAMILIES: Record<Shape, Family> = {
  point: { complete: [15], incomplete: [], edges: '', faces: '' },
  segment: { complete: [1, 8, 26, 27, 28, ...range(62, 66)], incomplete: [], edges: '', faces: '' },
  triangle: {
    complete: [2, 9, 21, 23, 25, ...range(42, 46)],
    incomplete: [9, 20, 22, 24, ...range(52, 56)],
    edges: '01 12 20',
    faces: '',
  },
  quadrilateral: {
    complete: [3, 10, 36, 37, 38, ...range(47, 51)],
    incomplete: [16, 39, 40, 41, ...range(57, 61)],
    edges: '01 12 23 30',
    faces: '',
  },
  tetrahedron: {
    complete: [4, 11, 29, 30, 31, ...range(71, 75)],
    incomplete: [11, 137, 32, 33, ...range(79, 83)],
    edges: '01 12 20 30 32 31',
    faces: '021 013 032 312',
  },
  hexahedron: {
    complete: [5, 12, ...range(92, 98)],
    incomplete: [17, ...range(99, 105)],
    edges: '01 03 04 12 15 23 26 37 45 47 56 67',
    faces: '0321 0154 0473 1265 2376 4567',
  },
  wedge: {
    complete: [6, 13, 90, 91, ...range(106, 110)],
    incomplete: [18, ...range(111, 117)],
    edges: '01 02 03 12 14 25 34 35 45',
    faces: '021 345 0143 0352 1254',
  },
};

export const PYRAMID_TYPES = [7, 14, 19, ...range(118, 132)];

/** Vertices, edges, faces, interior; the last two are ordered as elements of a lower order. */
function gmshOrdering(shape: Shape, order: number): Vector3[] {
  const { edges, faces } = FAMILIES[shape];
  const outer = boundaryPoints(shape, order, `${edges} ${faces}`, gmshOrdering);
  if (referenceElement(shape).dimension === 0) return outer;
  if (shape !== 'wedge') return [...outer, ...innerPoints(shape, order, gmshOrdering)];
  const levels = [...new Set([1, order - 1, ...range(1, order - 1)])];
  const columns = innerPoints('triangle', order, gmshOrdering);
  return [...outer, ...columns.flatMap(([i, j]) => levels.map((k): Vector3 => [i, j, k]))];
}

const layouts = new Map<number, Layout | undefined>();

/** The layout of one of gmsh's element types; undefined if it is not supported. */
export function gmshLayout(type: number): Layout | undefined {
  return entry(layouts, type, () => {
    for (const [shape, family] of Object.entries(FAMILIES) as [Shape, Family][]) {
      let order = family.complete.indexOf(type) + 1;
      if (order >= 1) return new Layout(shape, order, gmshOrdering(shape, order));
      order = family.incomplete.indexOf(type) + 2;
      if (order >= 2) return new Layout(shape, order, boundaryPoints(shape, order, family.edges));
    }
    return undefined;
  });
}

export const gmshType = (shape: Shape, order: number): number | undefined =>
  FAMILIES[shape].complete[shape === 'point' ? 0 : order - 1];
