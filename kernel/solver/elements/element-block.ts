import { locateBlocks } from '../../compute/hot/core.ts';
import { BLOCK } from '../../compute/hot/elements/block.ts';
import { forcesRoom } from '../../compute/hot/elements/forces.ts';
import { meansSize } from '../../compute/hot/elements/means.ts';
import { stiffnessRoom } from '../../compute/hot/elements/stiffness.ts';
import type { Machine } from '../../compute/machine.ts';
import type { SharedRecord } from '../../compute/record.ts';
import type { Space } from '../../fem/space.ts';
import { occurrences } from '../../array/incidence.ts';
import type { BlockMatrix } from '../../linalg/matrix.ts';
import type { Material } from '../../materials/material.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import { quadrature, type Quadrature } from '../../mesh/reference/quadrature.ts';
import { SHAPES, referenceElement, type Shape } from '../../mesh/reference/shapes.ts';
import type { ElementMeans } from '../output.ts';
import type { Microstructure } from '../phases.ts';
import { PointSet } from '../point-set.ts';
import type { Schemes } from '../schemes.ts';
import type { Nodes } from './nodes.ts';

/** The elements of one shape and one phase. */
export interface ElementGroup {
  shape: Shape;
  /** Counted from 0. */
  phase: number;
  material: Material;
  elements: Int32Array;
  /** Nodes of each element. */
  nodeCount: number;
  rule: Quadrature;
}

export function groupElements(
  { mesh, order }: Space,
  { materials, grainPhases }: Microstructure,
): ElementGroup[] {
  const keys = mesh.attributes.map(
    (grain, element) => (grainPhases[grain - 1] - 1) * SHAPES.length + mesh.shapes[element],
  );
  const { starts, items } = occurrences(keys, materials.length * SHAPES.length);
  return materials.flatMap((material, phase) =>
    SHAPES.flatMap((shape, code) => {
      const key = phase * SHAPES.length + code;
      const elements = items.subarray(starts[key], starts[key + 1]);
      if (elements.length === 0) return [];
      // All points of a linear simplex have the same history, so one stands for them.
      const isUniform = order === 1 && referenceElement(shape).factors.length === 1;
      const rule = quadrature(shape, isUniform ? 1 : 2 * order + 1);
      return [
        { shape, phase, material, elements, nodeCount: lagrangeBasis(shape, order).size, rule },
      ];
    }),
  );
}

/** The elements of a group as their points lie in memory, and in a checkpoint. */
export function inSlotOrder(
  { elements }: ElementGroup,
  { space, numberOf, count }: Nodes,
): Int32Array {
  const firstNodes = elements.map(
    (element) => numberOf[space.elementNodes[space.elementOffsets[element]]],
  );
  return occurrences(firstNodes, count).items.map((index) => elements[index]);
}

export interface BlockSettings {
  isBbar: (group: ElementGroup) => boolean;
  microstructure: Microstructure;
  schemes: Schemes;
  /** The block's share of the lists of all elements' nodes and forces, which it fills. */
  nodeList: Int32Array;
  forceList: Float64Array;
}

/** A group of elements in the shared memory. */
export class ElementBlock {
  readonly record: SharedRecord<typeof BLOCK>;
  readonly points: PointSet;
  readonly means: ElementMeans;
  readonly nodeCount: number;
  private readonly nodeList: Int32Array;
  private readonly shapeValues: Float64Array;

  constructor(
    private readonly machine: Machine,
    group: ElementGroup,
    nodes: Nodes,
    settings: BlockSettings,
  ) {
    const { space, numberOf } = nodes;
    const { shape, material, nodeCount, rule } = group;
    const { nodeList, forceList, microstructure } = settings;
    const elements = inSlotOrder(group, nodes);
    const points = (this.points = new PointSet(
      machine,
      material,
      elements,
      rule.size,
      space.mesh.attributes,
      microstructure.orientations,
      settings.schemes,
      nodes.part.elements,
    ));
    for (let slot = 0; slot < points.slotCount; slot++) {
      const start = space.elementOffsets[points.elementAt(slot)];
      for (let node = 0; node < nodeCount; node++)
        nodeList[slot * nodeCount + node] = numberOf[space.elementNodes[start + node]];
    }
    const { values, gradients } = lagrangeBasis(shape, space.order).tabulate(rule.points);
    this.nodeCount = nodeCount;
    this.nodeList = nodeList;
    this.shapeValues = values;
    this.means = {
      points,
      values: machine.array(Float64Array, points.slotCount * meansSize(points)),
    };
    this.record = machine.record(BLOCK, {
      points: points.record,
      nodeCount,
      isPlanar: space.mesh.dimension === 2,
      isBbar: settings.isBbar(group),
      hasStressStiffness: material.law.stressStiffness,
      gradients: machine.array(Float64Array, gradients),
      singleGradients: machine.array(Float32Array, gradients),
      weights: machine.array(Float64Array, rule.weights),
      nodes: nodeList,
      forces: forceList,
      // Assembly looks at two whole batches at a time.
      places: machine.array(Uint16Array, (points.slotCount + points.lanes) * nodeCount ** 2),
      rowRanges: machine.array(Int32Array, 2 * elements.length),
    });
    const vectors = Math.max(
      ...[forcesRoom, stiffnessRoom].map((room) => room(nodeCount, rule.size)),
    );
    machine.reserveScratch(8 * machine.lanes * vectors);
  }

  /** Notes where in the matrix each element's blocks go. See `Rows` for the last two. */
  locateIn(matrix: BlockMatrix, rows: Int32Array, guides = rows): void {
    this.machine.reserveScratch(2 * matrix.rowCount);
    this.machine.run(locateBlocks, this.points.elements.length, 256, {
      block: this.record,
      matrix: matrix.record,
      rows,
      guides,
    });
  }

  /** A nodal vector field's value at one of the points. */
  interpolate(slot: number, point: number, field: Float64Array): number[] {
    const value = [0, 0, 0];
    for (let node = 0; node < this.nodeCount; node++) {
      const first = 3 * this.nodeList[slot * this.nodeCount + node];
      for (let i = 0; i < 3; i++)
        value[i] += this.shapeValues[point * this.nodeCount + node] * field[first + i];
    }
    return value;
  }
}
