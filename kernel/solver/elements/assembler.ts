import { addMultiple } from '../../array/dense.ts';
import * as core from '../../compute/hot/core.ts';
import { RECORD } from '../../compute/hot/laws/point.ts';
import type { Machine } from '../../compute/machine.ts';
import type { Pace } from '../../compute/pace.ts';
import { accumulate, occurrences, type Lists } from '../../array/incidence.ts';
import { Pattern, type BlockMatrix } from '../../linalg/matrix.ts';
import { sumOf } from '../../parallel/communicator.ts';
import { SolveFailure, firstFailure } from '../errors.ts';
import type { ElementMeans } from '../output.ts';
import { POINTS_PER_TASK, thermalStressOf, type Moment, type PointSet } from '../point-set.ts';
import { ElementBlock, type BlockSettings, type ElementGroup } from './element-block.ts';
import type { Nodes } from './nodes.ts';

/** Points between two chances to hear Stop, for each thread and for a law in JavaScript. */
const POINTS_PER_SLICE = 100_000;
const HOST_POINTS_PER_SLICE = 2000;
/** Elements that make a part of the matrix worth a thread, given that its border is done twice. */
const ELEMENTS_PER_PART = 100;

export interface AssemblerSettings extends Pick<
  BlockSettings,
  'isBbar' | 'microstructure' | 'schemes'
> {
  /** The error that a point's stress may keep, as a share of it. */
  localTolerance: number;
}

/** Notes where among all forces the x component of each node of a block's elements lies. */
function placeForces(places: Int32Array, first: number, { points, nodeCount }: ElementBlock): void {
  for (let slot = 0, at = first; slot < points.slotCount; slot++)
    for (let node = 0; node < nodeCount; node++)
      places[at++] = 3 * first + points.indexOf(slot, node, 3, nodeCount);
}

const batchesPerTask = ({ lanes, pointCount }: PointSet): number =>
  Math.ceil(POINTS_PER_TASK / (lanes * pointCount));

/** All elements of a rank's part: their forces and their stiffness for a displacement increment. */
export class Assembler {
  readonly blocks: ElementBlock[] = [];
  /**
   * Nodal vectors: where the step starts, how far it goes, where it ends, and the forces there. The
   * force at a shared node is with its owner, and zero at its ghosts.
   */
  readonly positions: Float64Array;
  readonly increments: Float64Array;
  readonly endPositions: Float64Array;
  readonly forces: Float64Array;
  /** The nodes of every element, in the order of the blocks. */
  readonly elementNodes: Lists;
  readonly reference: Float64Array;
  /** From the last update, on any rank: about the largest elastic modulus, and `thermalStressOf`. */
  modulus = 0;
  thermalStress = 0;
  private readonly elementForces: Float64Array;
  private readonly uses: Lists;
  private readonly blockList: number;
  private readonly probe: Float64Array;
  /** Whether the points' next state is still that from before the last step. */
  private holdsEarlierState = false;

  constructor(
    private readonly machine: Machine,
    private readonly nodes: Nodes,
    groups: ElementGroup[],
    private readonly settings: AssemblerSettings,
  ) {
    const { lanes } = machine;
    const sizes = groups.map(
      ({ elements, nodeCount }) => lanes * Math.ceil(elements.length / lanes) * nodeCount,
    );
    const total = sizes.reduce((sum, size) => sum + size);
    const allNodes = machine.array(Int32Array, total);
    const realNodes = new Int32Array(total).fill(-1);
    const forcePlaces = new Int32Array(total);
    const starts = new Int32Array(nodes.space.mesh.elementCount + 1);
    this.elementForces = machine.temporary(Float64Array, 3 * total);
    let [first, element] = [0, 1];
    groups.forEach((group, index) => {
      const nodeList = allNodes.subarray(first, first + sizes[index]);
      const forceList = this.elementForces.subarray(3 * first);
      this.blocks.push(
        new ElementBlock(machine, group, nodes, { ...settings, nodeList, forceList }),
      );
      realNodes.set(nodeList.subarray(0, group.elements.length * group.nodeCount), first);
      placeForces(forcePlaces, first, this.blocks[index]);
      starts.fill(group.nodeCount, element, (element += group.elements.length));
      first += sizes[index];
    });
    accumulate(starts);
    this.elementNodes = { starts, items: realNodes.filter((node) => node >= 0) };
    const uses = occurrences(realNodes, nodes.count);
    this.uses = {
      starts: machine.array(Int32Array, uses.starts),
      items: machine.array(
        Int32Array,
        uses.items.map((use) => forcePlaces[use]),
      ),
    };
    this.blockList = machine.addressList(this.blocks.map((block) => block.record));
    [this.reference, this.positions, this.endPositions] = [0, 1, 2].map(() =>
      machine.array(Float64Array, nodes.reference),
    );
    [this.increments, this.forces, this.probe] = [0, 1, 2].map(() =>
      machine.array(Float64Array, 3 * nodes.count),
    );
  }

  /**
   * Takes every point through `increments` and fills `forces`. A `warm` pass starts from the last,
   * and an `elastic` one lets no time pass in the built-in laws. A `cold` one starts from the
   * trend of the last step, if it goes `ratio` times as far in the same direction. If a point fails,
   * every rank throws.
   */
  async update(
    moment: Moment,
    start: 'warm' | 'cold' | 'elastic',
    pace: Pace,
    ratio = 0,
  ): Promise<void> {
    let failure: SolveFailure | undefined;
    try {
      await this.updatePoints(moment, start, pace, ratio);
    } catch (error) {
      if (!(error instanceof SolveFailure)) throw error;
      failure = error;
    }
    const { communicator } = this.nodes;
    const sets = this.blocks.map(({ points }) => points);
    const moduli = sets.map(({ records, lanes }) => Math.abs(records[lanes * RECORD.tangent]) || 0);
    const largest = Float64Array.of(failure ? 1 : 0, Math.max(...moduli), thermalStressOf(sets));
    if (communicator.max(largest)[0]) throw firstFailure(communicator, failure);
    [, this.modulus, this.thermalStress] = largest;
    this.sumInto(this.forces);
    this.nodes.leaveToOwners(this.forces);
  }

  private async updatePoints(
    moment: Moment,
    start: 'warm' | 'cold' | 'elastic',
    pace: Pace,
    ratio: number,
  ): Promise<void> {
    const { machine, positions, increments, endPositions } = this;
    const trend = this.holdsEarlierState ? ratio : 0;
    this.holdsEarlierState = false;
    endPositions.set(positions);
    addMultiple(endPositions, 1, increments);
    const { localTolerance } = this.settings;
    const timeStep = start === 'elastic' ? 0 : moment.timeStep;
    for (const block of this.blocks) {
      const { points } = block;
      const sliceSize = points.law.update
        ? HOST_POINTS_PER_SLICE
        : POINTS_PER_SLICE * machine.threads;
      const batchesPerSlice = Math.ceil(sliceSize / (points.lanes * points.pointCount));
      for (let first = 0; first < points.batchCount; first += batchesPerSlice) {
        const end = Math.min(first + batchesPerSlice, points.batchCount);
        const pass = (): void => {
          machine.run(core.updateForces, end - first, batchesPerTask(points), {
            ...{ block: block.record, firstBatch: first, positions: endPositions, increments },
            ...{ timeStep, tolerance: localTolerance, isWarm: start === 'warm', trend },
          });
          points.check();
        };
        pass();
        if (points.law.update) {
          points.updateOnHost(first, end, moment, (slot, point) =>
            block.interpolate(slot, point, endPositions),
          );
          pass();
        }
        await pace();
      }
    }
  }

  /** This rank's share of K times a nodal vector, for the last update. The result is overwritten by the next call. */
  tangentTimes(vector: Float64Array): Float64Array {
    this.probe.set(vector);
    for (const { record, points } of this.blocks) {
      const job = { block: record, positions: this.endPositions, increments: this.probe };
      this.machine.run(core.tangentForces, points.batchCount, 4 * batchesPerTask(points), job);
    }
    this.sumInto(this.probe);
    return this.probe;
  }

  /** The blocks of the stiffness, or only its diagonal ones. `rows` is the row of each node. */
  pattern(rows: Int32Array, rowCount: number, isDiagonal: boolean): Pattern {
    const { machine } = this;
    const { starts, items } = this.elementNodes;
    if (!isDiagonal)
      return Pattern.coupling(
        machine,
        { starts, items: items.map((node) => rows[node]) },
        rowCount,
      );
    const counting = new Int32Array(rowCount + 1).map((_, row) => row);
    return Pattern.of(
      machine,
      { starts: counting, items: counting.subarray(0, rowCount) },
      rowCount,
    );
  }

  /** Fills a matrix, in which the blocks have been located, with the last update's stiffness. */
  assemble(matrix: BlockMatrix, rows: Int32Array, guides = rows): void {
    const { machine } = this;
    matrix.clearFrom(matrix.ownCount);
    const parts = Math.min(
      machine.threads,
      Math.ceil(this.nodes.space.mesh.elementCount / ELEMENTS_PER_PART),
    );
    machine.run(core.assembleStiffness, parts, 1, {
      matrix: matrix.record,
      blocks: this.blockList,
      blockCount: this.blocks.length,
      rows,
      guides,
      guideCount: Math.max(matrix.ownCount, 1),
      positions: this.endPositions,
      parts,
    });
  }

  /** The body's volume in the last update, to single precision. */
  volume(): number {
    let sum = 0;
    for (const { points } of this.blocks) {
      for (let slot = 0; slot < points.elements.length; slot++) {
        for (let point = 0; point < points.pointCount; point++) {
          sum +=
            points.records[points.indexOf(slot, point, RECORD.size) + points.lanes * RECORD.volume];
        }
      }
    }
    return sumOf(this.nodes.communicator, sum);
  }

  /** Accepts the last update as the end of the step. */
  commit(): void {
    this.positions.set(this.endPositions);
    for (const block of this.blocks) block.points.commit();
    this.holdsEarlierState = true;
  }

  get means(): ElementMeans[] {
    return this.blocks.map((block) => block.means);
  }

  /** Fills the blocks' means for the accepted state. */
  findMeans(): void {
    const { reference, positions } = this;
    for (const { record, means, points } of this.blocks) {
      const job = { block: record, means: means.values, reference, positions };
      this.machine.run(core.elementMeans, points.batchCount, 4 * batchesPerTask(points), job);
    }
  }

  private sumInto(nodal: Float64Array): void {
    const { starts, items } = this.uses;
    this.machine.run(core.sumAtNodes, this.nodes.count, 512, {
      nodal,
      forces: this.elementForces,
      starts,
      uses: items,
    });
  }
}
