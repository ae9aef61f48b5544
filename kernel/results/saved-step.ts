// The fields of one saved step: those that were stored, and those that follow from them.
import { hydrostatic, measureEach, vonMises } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { FRAMES, Field, type Frame } from '../fem/field.ts';
import { forEachDeformedPoint, logarithmicStrain } from '../fem/kinematics.ts';
import { MeasuredField } from '../fem/measured-field.ts';
import { Space } from '../fem/space.ts';
import type { DataCollection } from './collection/collection.ts';
import { isPerElement } from './element-values.ts';
import { frameOf, intoFrame } from './frames.ts';
import type { ResolvedFields } from './record.ts';
import { transposed } from './table.ts';

/** How a field of a run is given. */
export interface RunFieldOptions {
  /** The field as it varies inside the elements, in place of its means. Default: false. */
  resolved?: boolean;
  /** Averages it between neighbouring elements, but never across a grain boundary. Default: false. */
  smooth?: boolean;
  /**
   * The axes of a symmetric tensor. Default: `'crystal'` for `elasticStrain`, and otherwise
   * `'sample'`.
   */
  frame?: Frame;
}

export const runFieldChecks = {
  resolved: check.optional(check.boolean),
  smooth: check.optional(check.boolean),
  frame: check.optional(check.oneOf(FRAMES)),
};

/** In the files of other programs, this ending tells a resolved field from its means. */
export const RESOLVED_ENDING = '_resolved';

const OF_STRESS = new Map(Object.entries({ vonMises, hydrostatic }));
/** Between its points, the polynomial of such a field can dip below zero, where it is cut off. */
const NEVER_NEGATIVE = ['plasticStrain', 'accumulatedSlip', 'slipRate', 'hardness'];
const OF_WHOLE_ELEMENTS = ['volume', 'slipRates'];
const MOST_EXACTNESS = 17;

export class SavedStep {
  #resolved?: ResolvedFields;
  readonly #strains = new Map<boolean, Field>();

  /** With `isUniform`, nothing varies inside an element. */
  constructor(
    readonly collection: DataCollection,
    private readonly isUniform: boolean,
    private readonly loadResolved?: () => ResolvedFields,
  ) {}

  get names(): string[] {
    const { collection } = this;
    const derived = [
      ...(this.#has('stress', 6) ? OF_STRESS.keys() : []),
      ...(this.#displacement || this.#has('deformationGradient', 9) ? ['strain'] : []),
    ];
    const all = new Set([...collection.fieldNames, ...derived]);
    const isTwin = (name: string): boolean =>
      name.endsWith(RESOLVED_ENDING) && all.has(name.slice(0, -RESOLVED_ENDING.length));
    return [...all].filter((name) => !isTwin(name));
  }

  /** Whether the step holds more of the stress than its means. */
  get isResolved(): boolean {
    return !!this.loadResolved || this.collection.has(`stress${RESOLVED_ENDING}`);
  }

  /** Whether more than the means of this field can be had. */
  resolves(name: string): boolean {
    const { collection } = this;
    if (this.isUniform || OF_WHOLE_ELEMENTS.includes(name)) return false;
    if (collection.has(name + RESOLVED_ENDING)) return true;
    if (OF_STRESS.has(name) && this.#has('stress', 6) && this.resolves('stress')) return true;
    if (collection.has(name) && !isPerElement(collection.field(name).space)) return true;
    if (this.#followsFromDisplacement(name)) return true;
    return collection.has(name) && !!this.loadResolved && name in this.#points().columns;
  }

  field(name: string, { resolved = false, smooth = false, frame }: RunFieldOptions = {}): Field {
    const { collection } = this;
    if (resolved && !this.isUniform && !this.resolves(name)) throw this.#lackOf(name);
    const isResolved = resolved && !this.isUniform;
    const measure = this.#has('stress', 6) ? OF_STRESS.get(name) : undefined;
    if (measure && (!collection.has(name) || (isResolved && this.resolves('stress')))) {
      const stress = this.field('stress', { resolved, smooth });
      const labels = { name, unit: stress.unit };
      return stress.order === 0
        ? new Field(stress.space, measureEach(stress.values, measure), labels)
        : new MeasuredField(stress, (tensor) => measure(tensor), labels);
    }
    let field = this.#inFrame(isResolved ? this.#resolvedField(name) : this.#plain(name), frame);
    // A user's law may give one of those names to a number with a sign.
    const isCutOff =
      isResolved &&
      NEVER_NEGATIVE.includes(name) &&
      field.components === 1 &&
      !field.values.some((x) => x < 0);
    if (smooth && name === 'orientation')
      throw new InputError('Orientations cannot be smoothed. Leave out the option smooth.');
    if (smooth) field = field.smoothed();
    return isCutOff
      ? new MeasuredField(field, (value) => Math.max(value[0], 0), { name, unit: field.unit })
      : field;
  }

  /** The current volume that each point of a quadrature rule stands for. */
  pointVolumes(exactness: number): Float64Array {
    const { mesh } = this.collection;
    const volumes = new Float64Array(Space.quadrature(mesh, exactness).nodeCount);
    const atRest = (): Field => Field.ofElements(mesh, new Float64Array(mesh.elementCount));
    let point = 0;
    forEachDeformedPoint(this.#displacement ?? atRest(), exactness, (_, volume) => {
      volumes[point++] = volume;
    });
    return volumes;
  }

  /** Another program's stress may be one number, or nine. */
  #has(name: string, components: number): boolean {
    return this.collection.has(name) && this.collection.field(name).components === components;
  }

  get #displacement(): Field | undefined {
    const { collection } = this;
    const { dimension, spaceDimension } = collection.mesh;
    const field = collection.has('displacement') ? collection.field('displacement') : undefined;
    const isUsable = field && field.order > 0 && [dimension, 3].includes(field.components);
    return isUsable && dimension === spaceDimension ? field : undefined;
  }

  #followsFromDisplacement(name: string): boolean {
    const isKinematic =
      name === 'deformationGradient' || (name === 'strain' && !this.collection.has(name));
    return isKinematic && !!this.#displacement;
  }

  #points(): ResolvedFields {
    return (this.#resolved ??= this.loadResolved!());
  }

  #plain(name: string): Field {
    return this.collection.has(name) ? this.collection.field(name) : this.#strain(false);
  }

  #resolvedField(name: string): Field {
    const { collection } = this;
    if (name === 'strain' && !collection.has(name)) return this.#strain(true);
    const means = collection.has(name) ? collection.field(name) : undefined;
    const labels = { name, shape: means?.shape, unit: means?.unit, frame: means && frameOf(means) };
    if (collection.has(name + RESOLVED_ENDING)) {
      const { space, values } = collection.field(name + RESOLVED_ENDING);
      return new Field(space, values, labels);
    }
    if (means && !isPerElement(means.space)) return means;
    if (name === 'deformationGradient') {
      const space = this.#kinematicSpace();
      const values = new Float64Array(9 * space.nodeCount);
      let point = 0;
      forEachDeformedPoint(this.#displacement!, space.degree, (F) => values.set(F, 9 * point++));
      return new Field(space, values, labels);
    }
    const { exactness, pointCount, columns } = this.#points();
    const values = transposed(columns[name], columns[name].length / pointCount);
    return new Field(Space.quadrature(collection.mesh, exactness), values, labels);
  }

  #kinematicSpace(): Space {
    const exactness = Math.min(2 * this.#displacement!.order + 1, MOST_EXACTNESS);
    return Space.quadrature(this.collection.mesh, exactness);
  }

  #strain(isResolved: boolean): Field {
    if (!this.#strains.has(isResolved)) {
      const [space, values] = isResolved ? this.#strainAtPoints() : this.#meanStrain();
      this.#strains.set(isResolved, new Field(space, values, { name: 'strain', frame: 'sample' }));
    }
    return this.#strains.get(isResolved)!;
  }

  #strainAtPoints(): [Space, Float64Array] {
    const space = this.#kinematicSpace();
    const values = new Float64Array(6 * space.nodeCount);
    let point = 0;
    forEachDeformedPoint(this.#displacement!, space.degree, (F) =>
      logarithmicStrain(F, values, 6 * point++),
    );
    return [space, values];
  }

  /** The mean of the strain, which unlike the strain of the mean F is blind to bending's rotations. */
  #meanStrain(): [Space, Float64Array] {
    const { collection } = this;
    const displacement = this.#displacement;
    if (!displacement || (this.isUniform && this.#has('deformationGradient', 9))) {
      const { space, values: gradients } = collection.field('deformationGradient');
      const values = new Float64Array(6 * space.nodeCount);
      for (let node = 0; node < space.nodeCount; node++)
        logarithmicStrain(gradients.subarray(9 * node, 9 * node + 9), values, 6 * node);
      return [space, values];
    }
    const { mesh } = collection;
    const values = new Float64Array(6 * mesh.elementCount);
    const volumes = new Float64Array(mesh.elementCount);
    const strain = new Float64Array(6);
    forEachDeformedPoint(displacement, 2 * displacement.order + 1, (F, volume, element) => {
      logarithmicStrain(F, strain);
      volumes[element] += volume;
      for (let k = 0; k < 6; k++) values[6 * element + k] += volume * strain[k];
    });
    for (let at = 0; at < values.length; at++) values[at] /= volumes[Math.floor(at / 6)];
    return [Space.discontinuous(mesh, 0), values];
  }

  #inFrame(field: Field, frame: Frame | undefined): Field {
    const { name, space, unit, mesh } = field;
    if (!frame || frame === frameOf(field)) return field;
    if (!frameOf(field) || field.components !== 6) {
      throw new InputError(
        `'${name}' cannot be given in the ${frame} frame. Only stress, strain and elasticStrain can be turned.`,
      );
    }
    if (!this.#has('orientation', 4))
      throw new InputError(`'${name}' cannot be given in the ${frame} frame without orientations.`);
    const isResolved = space.order > 0 && this.resolves('orientation');
    let orientations = isResolved ? this.#resolvedField('orientation') : this.#plain('orientation');
    if (orientations.space !== space) {
      const like =
        space.kind === 'quadrature'
          ? { quadrature: space.degree }
          : { order: space.order, continuous: space.kind === 'continuous' };
      orientations = Field.project(mesh, like, orientations);
    }
    const values = intoFrame(frame, field.values, orientations.values);
    return new Field(space, values, { name, unit, frame });
  }

  #lackOf(name: string): InputError {
    if (this.isResolved || OF_WHOLE_ELEMENTS.includes(name))
      return new InputError(
        `A run keeps '${name}' only for whole elements, so it is not resolved.`,
      );
    return new InputError(
      `At step ${this.collection.cycle} the run holds only each element's mean of '${name}'. ` +
        'A simulation resolves its last step, and with the option resolved: true every saved step.',
    );
  }
}
