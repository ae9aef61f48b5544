import type { Shape } from '../../../mesh/reference/shapes.ts';
import { lexicographic, vertexLists } from '../lattice.ts';
import { Layout } from '../layout.ts';

const HEXAHEDRON_EDGES = '01 12 23 30 45 56 67 74 04 15 26 37';

/** By number of nodes: the shape, and the vertices that each further node lies amid. */
const SOLIDS: Record<string, [Shape, string?] | undefined> = {
  4: ['tetrahedron'],
  6: ['wedge'],
  8: ['hexahedron'],
  10: ['tetrahedron', '01 12 20 03 13 23'],
  15: ['wedge', '01 12 20 34 45 53 03 14 25'],
  20: ['hexahedron', HEXAHEDRON_EDGES],
  27: ['hexahedron', `${HEXAHEDRON_EDGES} 01234567 0123 4567 0154 1265 2376 3047`],
};
const SURFACES: typeof SOLIDS = {
  3: ['triangle'],
  4: ['quadrilateral'],
  6: ['triangle', '01 12 20'],
  8: ['quadrilateral', '01 12 23 30'],
  9: ['quadrilateral', '01 12 23 30 0123'],
};

/** The vertices of the faces S1, S2, … of each shape, turning about the outward normal. */
export const FACES: Partial<Record<Shape, number[][]>> = {
  triangle: vertexLists('01 12 20'),
  quadrilateral: vertexLists('01 12 23 30'),
  tetrahedron: vertexLists('021 013 123 203'),
  wedge: vertexLists('021 345 0143 1254 2035'),
  hexahedron: vertexLists('0321 4567 0154 1265 2376 3047'),
};

/** Masses, springs, beams, connectors and the like, which are no part of a continuum. */
export const isPassedOver = (type: string): boolean =>
  /^(MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP|GAP|JOINT|HEATCAP|PIPE|ELBOW|FRAME|R2D|RB\d|RAX|B\d)/.test(
    type,
  );

export const isPyramid = (type: string): boolean => /3D(5|13)(?!\d)/.test(type);

/** The layout of an element type, given in capitals; undefined if it is not supported. */
export function abaqusLayout(type: string): Layout | undefined {
  const truss = /^T[23]D([23])/.exec(type);
  if (truss)
    return new Layout(
      'segment',
      Number(truss[1]) - 1,
      lexicographic('segment', Number(truss[1]) - 1),
    );
  const solid = /^(?:(?:|D|A|E|DC|EM)C3D|Q3D|SC|CSS)(\d+)(?!\d|V)/.exec(type);
  const surface = /^(?:CPEG?|CPS|CG?AX|[DA]C2D|[DA]CAX|STRI|D?S|(?:SF)?M3D|R3D)(\d)/.exec(type);
  const member = solid ? SOLIDS[solid[1]] : surface && SURFACES[surface[1]];
  return member ? Layout.ofMidpoints(...member) : undefined;
}
