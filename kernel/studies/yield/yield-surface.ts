import { GrainbookError, InputError } from '../../base/errors.ts';
import { significant } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import type { Material } from '../../materials/material.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { microstructureChecks } from '../../solver/phases.ts';
import type { Job } from '../jobs/job.ts';
import { MODELS, needsMesh, usualModel, type ModelName } from '../jobs/models.ts';
import { Runner, type Attendant } from '../runners/runner.ts';
import { studyChecks, type StudyOptions } from '../runners/where.ts';
import { grainChecks, optionsFor, type Grains } from '../specimen.ts';
import { DIRECTIONS, loadingAlong, type Direction } from './directions.ts';
import { Probe, type State } from './probe.ts';
import { YieldSurface } from './result.ts';

/** The options of `yieldSurface`. */
export interface YieldSurfaceOptions extends StudyOptions {
  /** One microstructure, or several, which give the scatter. */
  microstructure: Grains | readonly Grains[];
  /** One material, or one for each phase. */
  material: Material | readonly Material[];
  /** Joins this many voxels along each axis into one, as `mesh.coarsen` does. Default: 1. */
  coarsen?: number | readonly number[];
  /**
   * The method. 'taylor' and 'selfConsistent' take only the grains' volumes from a mesh, and are quick.
   * 'fullField', the default, is 'simulate' if there is a mesh, and otherwise 'taylor'.
   */
  model?: ModelName | 'fullField';
  /** The von Mises strain rate. Default: 1e-3. */
  rate?: number;
  /** The plastic strain, in tension along x, at whose work all points are taken. Default: 0.002. */
  offset?: number;
  /** Instead of `offset`: the plastic work per volume, as a stress. */
  plasticWork?: number;
  /** The exponent a of Yld2004-18p. Default: 6 for bcc, and otherwise 8. */
  exponent?: number;
  /** Default: 'periodic' for a box of voxels, and otherwise 'affine'. */
  boundary?: 'periodic' | 'affine';
  /** The unit of the material's stresses. Default: 'MPa'. */
  stressUnit?: string;
}

const checkGrains = check.object(grainChecks);

const checkOptions = check.object({
  microstructure: (value, name) => {
    if (value === undefined || (Array.isArray(value) && value.length === 0)) {
      check.reject(
        value,
        name,
        '{ mesh, orientations }, the result of readMicrostructure, or a list of them',
      );
    }
    return Array.isArray(value) ? check.list(checkGrains)(value, name) : [checkGrains(value, name)];
  },
  material: microstructureChecks.material,
  coarsen: (value) => value as YieldSurfaceOptions['coarsen'],
  model: check.optional(check.oneOf([...MODELS, 'fullField']), 'fullField'),
  rate: check.optional(check.positive, 1e-3),
  offset: check.optional(check.number({ above: 0, below: 0.5 })),
  plasticWork: check.optional(check.positive),
  exponent: check.optional(check.number({ min: 2, max: 40 })),
  boundary: check.optional(check.oneOf(['periodic', 'affine'])),
  stressUnit: check.optional(check.string, 'MPa'),
  ...studyChecks,
});

/** The simulations go this much further than the aggregate needs in tension. */
const MARGIN = 1.4;
/** With fewer points, the 18 coefficients are not held down. */
const FEWEST_POINTS = 30;

function isVoxelBox({ vertices, vertexCount, bounds }: Mesh): boolean {
  const planes = [0, 1, 2].map(
    (axis) =>
      new Set(
        vertices
          .filter((_, i) => i % 3 === axis)
          .map((x) => Math.round((1e8 * x) / bounds.diagonal)),
      ).size,
  );
  return planes[0] * planes[1] * planes[2] === vertexCount;
}

export async function yieldSurface(
  options: YieldSurfaceOptions,
  attendant: Attendant<Probe[]> = {},
): Promise<YieldSurface> {
  const given = checkOptions(options, 'yieldSurface');
  const { material, coarsen, rate, offset = 0.002, stressUnit } = given;
  if (given.offset && given.plasticWork)
    throw new InputError('yieldSurface: give either offset or plasticWork.');
  if (!material.some(({ law }) => law.rateCount > 0)) {
    throw new InputError(
      'yieldSurface: the material must report its plastic flow, as a crystal with slip and j2 do.',
    );
  }
  const specimens = given.microstructure.map((grains) => {
    if (coarsen !== undefined && !grains.mesh)
      throw new InputError('yieldSurface: coarsen needs a mesh.');
    const mesh = coarsen === undefined ? grains.mesh : grains.mesh!.coarsen(coarsen);
    const model = given.model === 'fullField' ? usualModel(grains) : given.model;
    const body = optionsFor(model, { ...grains, mesh }, material, 'yieldSurface');
    if (!needsMesh(model)) return { aggregate: body, body, boundary: 'affine' as const };
    if (mesh!.dimension < 3)
      throw new InputError(
        "yieldSurface: the mesh must be solid, or the model 'taylor' or 'selfConsistent'.",
      );
    return {
      aggregate: optionsFor('taylor', { ...grains, mesh }, material, 'yieldSurface'),
      body,
      boundary:
        given.boundary ?? (model !== 'simulate' || isVoxelBox(mesh!) ? 'periodic' : 'affine'),
    };
  });
  const runner = new Runner(given, attendant);
  const probeOf = (
    body: object,
    boundary: 'periodic' | 'affine',
    direction: Direction,
    strain: number,
  ): Probe => {
    const shared = { ...body, material, stressUnit, saveEvery: 0 };
    const jobTo = (end: number): Job =>
      runner.store.simulation(
        { ...shared, loading: loadingAlong(direction, rate, end, boundary) },
        'averages',
      );
    return new Probe(direction, stressUnit, jobTo, strain);
  };
  let shown: Probe[] = [];
  let plasticWork: number | undefined;
  /** Runs the probes, and again and further those that have not reached the level. */
  async function reach(
    probes: Probe[],
    key: 'work' | 'plasticStrain',
    level: number,
    brief = false,
  ): Promise<void> {
    const take = (): void => {
      // Until the work of all is known, each point that is shown is at that of its own aggregate.
      for (const probe of shown) probe.take(rate, 'work', plasticWork ?? probe.expected!.work);
      for (const probe of probes) probe.take(rate, key, level);
      attendant.onChange?.(shown, false);
    };
    for (;;) {
      const jobs = new Map([...shown, ...probes].map(({ job }) => [job.folder, job]));
      for (const probe of [...shown, ...probes]) probe.job = jobs.get(probe.job.folder)!;
      await runner.run([...jobs.values()], take, { brief });
      take();
      const short = probes.filter(({ status, state }) => status === 'finished' && !state);
      if (short.length === 0) return;
      for (const probe of short) probe.lengthen();
    }
  }
  const needed = (probes: Probe[]): State[] =>
    probes.map(({ state, job }) => {
      if (state) return state;
      throw new GrainbookError(
        `yieldSurface: tension along x, which is the reference, failed. ${job.message}`,
      );
    });

  try {
    const [key, level] = given.plasticWork
      ? (['work', given.plasticWork] as const)
      : (['plasticStrain', offset] as const);
    const scouts = specimens.map(({ aggregate }) =>
      probeOf(aggregate, 'affine', DIRECTIONS[0], 0.004 + offset),
    );
    await reach(scouts, key, level, true);
    const sets = needed(scouts).map((expected, k) => {
      const { body, boundary } = specimens[k];
      const end = significant(MARGIN * expected.strain, 2);
      return DIRECTIONS.map((direction) =>
        Object.assign(probeOf(body, boundary, direction, end), { expected }),
      );
    });
    shown = sets.flat();
    const references = sets.map(([reference]) => reference);
    await reach(references, key, level);
    plasticWork = needed(references).reduce((sum, { work }) => sum + work, 0) / sets.length;
    await reach(shown, 'work', plasticWork);
    needed(references);
    const lost = shown.filter(({ state }) => !state);
    const losses =
      lost.length > 0 &&
      `${lost.length} of ${shown.length} directions failed, such as ${lost[0].direction.name}: ${lost[0].job.message}`;
    if (sets.some((set) => set.filter(({ state }) => state).length < FEWEST_POINTS)) {
      throw new GrainbookError(`yieldSurface: too few points are left to fit. ${losses}`);
    }
    if (losses) notice(`${losses} The surface is fitted without them.`);
    const exponent =
      given.exponent ?? (material.every(({ phase }) => phase.lattice === 'bcc') ? 6 : 8);
    return await YieldSurface.through(
      sets.map((set) => set.map(({ state }) => state)),
      { plasticWork, stressUnit, exponent },
    );
  } finally {
    attendant.onChange?.(shown, true);
    await runner.close();
  }
}
