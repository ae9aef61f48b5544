import type { Table } from 'apache-arrow';
import { IDENTITY, determinant, invert, transform, transformTransposed } from '../array/matrix3.ts';
import { fullTensor } from '../array/symmetric.ts';
import { dot, norm, normalize, scale, subtract, type Vector3 } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import {
  angleOf,
  canonical,
  DEGREE,
  quaternionAt,
  rotate,
  type Quaternion,
} from '../crystal/rotation.ts';
import { isTwin, slipSystems, type SlipSystem } from '../crystal/slip-systems.ts';
import { disorientation, symmetries } from '../crystal/symmetry.ts';
import { checkDomain, Domain } from '../fem/domain.ts';
import type { Field } from '../fem/field.ts';
import { QuadratureWalk } from '../fem/quadrature-walk.ts';
import { elementValues } from '../results/element-values.ts';
import type { Run } from '../results/run.ts';
import { between } from './components.ts';
import { textureFields, type TextureOptions } from './crystals.ts';
import { checkRun } from './parts.ts';
import { COUNT, tableOfRows } from './tables.ts';

/** Options of `boundaryMeasures`. */
export interface BoundaryMeasureOptions extends Omit<TextureOptions, 'phase'> {
  /** Interior faces of the run's mesh. Default: all that part two grains. */
  domain?: Domain<'interior'>;
  /** A row for each face, or for each pair of grains with means by area. Default: `'face'`. */
  by?: 'face' | 'boundary';
}

const MEASURES = ['misorientation', 'normalTraction', 'shearTraction', 'slipTransfer'] as const;
type Row = Record<'face' | 'grainA' | 'grainB' | 'area' | (typeof MEASURES)[number], number>;

/** The area and the mean unit normal of a deformed face, by Nanson's n da = J F⁻ᵀ N dA. */
function deformedFace(
  walk: QuadratureWalk,
  face: number,
  displacement?: Field,
): { area: number; normal: Vector3 } {
  const { spaceDimension, order } = walk.mesh;
  walk.enter(face, 2 * Math.max(order, displacement?.order ?? 1) - 1);
  const sum = [0, 0, 0];
  let area = 0;
  for (let q = 0; q < walk.size; q++) {
    const { normal, weight, sites } = walk.goTo(q);
    const F = [...IDENTITY];
    displacement?.gradientNumbersAt(sites[0]).forEach((slope, at) => {
      F[3 * Math.floor(at / spaceDimension) + (at % spaceDimension)] += slope;
    });
    const piece = scale(transformTransposed(invert(F), normal), weight * determinant(F));
    piece.forEach((value, k) => (sum[k] += value));
    area += norm(piece);
  }
  return { area, normal: normalize(sum) };
}

function byBoundary(faces: Row[]): Row[] {
  const sums = new Map<string, Row>();
  for (const face of faces) {
    const key = `${face.grainA} ${face.grainB}`;
    const sum = sums.get(key) ?? sums.set(key, { ...face, area: 0 }).get(key)!;
    sum.area += face.area;
    for (const name of MEASURES) sum[name] += ((face[name] - sum[name]) * face.area) / sum.area;
  }
  return [...sums.values()].sort((a, b) => a.grainA - b.grainA || a.grainB - b.grainB);
}

/**
 * The grain boundaries of a run at a saved step, in their deformed shape: area, misorientation
 * in degrees, normal and shear traction from the mean stress of the two sides, and Luster and
 * Morris's slip transfer m′ = |cos ψ cos κ| between the fastest system on each side (the most
 * stressed, where none slips). What the run cannot tell, such as the misorientation between a
 * cubic and a hexagonal grain, is null.
 */
export function boundaryMeasures(run: Run, options?: BoundaryMeasureOptions): Table {
  const { mesh, elementPhases } = checkRun(run, 'boundaryMeasures: run');
  const { by, domain, step, ...given } = check.object({
    by: check.optional(check.oneOf(['face', 'boundary']), 'face'),
    domain: check.optional(checkDomain),
    ...{ step: textureFields.step, lattice: textureFields.lattice, cOverA: textureFields.cOverA },
  })(options, 'boundaryMeasures');
  if (domain && (domain.kind !== 'interior' || domain.mesh !== mesh)) {
    throw new InputError(
      'boundaryMeasures: domain must be made with Domain.ofInteriorFaces(run.mesh, …).',
    );
  }
  const { members } =
    domain ?? Domain.ofInteriorFaces(mesh, ({ grains }) => grains[0] !== grains[1]);
  const collection = run.collection(step);
  const [stresses, orientations, rates] = ['stress', 'orientation', 'slipRates'].map((name) =>
    collection.has(name) ? elementValues(collection, name) : undefined,
  );
  const displacement = collection.has('displacement')
    ? collection.field('displacement')
    : undefined;
  const phases = run.phases.map(({ lattice = given.lattice, cOverA = given.cOverA, systems }) =>
    lattice && orientations
      ? {
          group: symmetries(lattice),
          systems:
            systems?.filter((system) => !isTwin(system)) ??
            (lattice === 'hcp' && !cOverA ? [] : slipSystems(lattice, cOverA)),
        }
      : undefined,
  );
  const phaseOf = (element: number): (typeof phases)[0] => phases[elementPhases[element] - 1];
  const orientationOf = (element: number): Quaternion =>
    canonical(quaternionAt(orientations!, element));
  const stressOf = (element: number): number[] => fullTensor(stresses ?? [], 6 * element);

  /** The element's leading slip system, in the sample frame. */
  function leadingSystem(element: number): Pick<SlipSystem, 'normal' | 'direction'> | undefined {
    const systems = (phaseOf(element)?.systems ?? []).map(({ normal, direction }) => {
      const q = orientationOf(element);
      return { normal: rotate(q, normal), direction: rotate(q, direction) };
    });
    const stride = (rates?.length ?? 0) / mesh.elementCount;
    let drive = systems.map((_, k) => Math.abs(rates?.[stride * element + k] ?? 0));
    if (!drive.some(Boolean))
      drive = systems.map(({ normal, direction }) =>
        Math.abs(between(direction, stressOf(element), normal)),
      );
    return drive.some(Boolean) ? systems[drive.indexOf(Math.max(...drive))] : undefined;
  }

  const walk = new QuadratureWalk(mesh, 'boundary');
  const faces = Array.from(members, (face): Row => {
    const [a, b] = mesh.faces.elements.subarray(2 * face, 2 * face + 2);
    const { area, normal } = deformedFace(walk, face, displacement);
    const other = stressOf(b);
    const traction = transform(
      stressOf(a).map((value, k) => (value + other[k]) / 2),
      normal,
    );
    const normalTraction = dot(traction, normal);
    const group = phaseOf(a)?.group;
    const turn =
      group &&
      group === phaseOf(b)?.group &&
      disorientation(orientationOf(a), orientationOf(b), group);
    const [from, to] = [a, b].map(leadingSystem);
    return {
      ...{ face, grainA: mesh.attributes[a], grainB: mesh.attributes[b], area, normalTraction },
      misorientation: turn ? angleOf(turn) / DEGREE : NaN,
      shearTraction: norm(subtract(traction, scale(normal, normalTraction))),
      slipTransfer:
        from && to
          ? Math.abs(dot(from.normal, to.normal) * dot(from.direction, to.direction))
          : NaN,
    };
  });
  const stress = { unit: run.stressUnit ?? 'stress' };
  return tableOfRows(by === 'face' ? faces : byBoundary(faces), {
    ...(by === 'face' && { face: COUNT }),
    ...{
      grainA: COUNT,
      grainB: COUNT,
      area: { unit: 'length^2' },
      misorientation: { unit: 'degrees' },
    },
    ...{ normalTraction: stress, shearTraction: stress, slipTransfer: { unit: '1' } },
  });
}
