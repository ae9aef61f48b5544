import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { crystal, type CrystalOptions } from '../../materials/crystal.ts';
import type { Material } from '../../materials/material.ts';
import { stressUnit as checkUnit, type StressUnit } from '../../post/units.ts';
import { microstructureChecks } from '../../solver/phases.ts';
import { checkSolver, type SimulateOptions } from '../../solver/simulate.ts';
import { MODELS, checkModel, needsMesh, type ModelName } from '../jobs/models.ts';
import { optionsOf } from '../jobs/pack.ts';
import { Runner, type Attendant } from '../runners/runner.ts';
import { studyChecks, type StudyOptions } from '../runners/where.ts';
import { grainChecks, optionsFor, type Grains } from '../specimen.ts';
import { checkExperiment, type Experiment } from './experiment.ts';
import { Misfit } from './misfit.ts';
import { Model, STAGE_NAMES, type SearchStage } from './model.ts';
import { checkParameters, valuesAt, type ParameterRange } from './parameters.ts';
import { Calibration } from './result.ts';
import { Search, type Objective } from './search.ts';

/** The options of `calibrate`. */
export interface CalibrateOptions<
  Name extends string = string,
  Made = Material | readonly Material[],
>
  extends Grains, StudyOptions {
  /** What to fit, with bounds, as in `{ g0: [20, 200], h0: { min: 50, max: 900, start: 400 } }`. */
  parameters: Record<Name, ParameterRange>;
  /**
   * Makes the material, or one for each phase. The experiment is passed too, for values that differ
   * from test to test; for the result's `material` it is the first.
   */
  material: (values: Record<Name, number>, experiment: Experiment) => Made;
  /** One measurement or several, each with its conditions. */
  experiments: Experiment | readonly Experiment[];
  /**
   * The method whose results are fitted. Default: 'simulate' if there is a mesh; otherwise
   * 'selfConsistent' for lattice strains, and 'taylor' for curves alone. A fit on a mesh starts with
   * one of those two.
   */
  model?: ModelName;
  /** 'nsga3' searches for the trade-offs between the experiments. Default: 'leastSquares'. */
  method?: 'leastSquares' | 'nsga3';
  /** Of the first points, and of the genetic search. Default: 1. */
  seed?: number;
  /** Of least squares, for each model. Default: 30. */
  maxIterations?: number;
  /** NSGA-III: the size of a generation. Default: 24. */
  population?: number;
  /** NSGA-III: the generations without a mesh. Default: 25. */
  generations?: number;
  /** NSGA-III: the generations on the mesh. Default: 3. */
  meshGenerations?: number;
  /**
   * NSGA-III: make each experiment's slope an objective too. Default: true if there is only one.
   */
  slopes?: boolean;
  /** The unit of the material's stresses. Default: 'MPa'. */
  stressUnit?: StressUnit;
  /** For the simulations of `model`, as for `simulate`. Default: its own. */
  solver?: SimulateOptions['solver'];
}

const checkExperiments: check.Check<unknown[]> = (value, name) =>
  value === undefined || (Array.isArray(value) && value.length === 0)
    ? check.reject(value, name, 'at least one experiment, such as { data: test, rate: 1e-3 }')
    : [value].flat();

const checkSearch: check.Check<'leastSquares' | 'nsga3'> = (value, name) => {
  if (MODELS.includes(value as ModelName))
    throw new InputError(
      `${name} is the way to search. To fit with ${value}, give model: '${value}'.`,
    );
  return check.oneOf(['leastSquares', 'nsga3'])(value, name);
};

const checkCalibrate = check.object({
  parameters: checkParameters,
  material: check.callback<(values: Record<string, number>, experiment: unknown) => unknown>(),
  experiments: checkExperiments,
  ...grainChecks,
  model: checkModel,
  method: check.optional(checkSearch, 'leastSquares'),
  seed: check.optional(check.integer(), 1),
  maxIterations: check.optional(check.integer({ min: 1 }), 30),
  population: check.optional(check.integer({ min: 4, max: 2000 }), 24),
  generations: check.optional(check.integer({ min: 0 }), 25),
  meshGenerations: check.optional(check.integer({ min: 0 }), 3),
  slopes: check.optional(check.boolean),
  stressUnit: check.optional(checkUnit, 'MPa'),
  solver: checkSolver,
  ...studyChecks,
});

function atTemperature(material: Material, temperature: number | undefined): Material {
  if (temperature === undefined || !('lattice' in material.parameters)) return material;
  return crystal({ ...(optionsOf(material) as unknown as CrystalOptions), temperature });
}

function objectivesOf(misfits: Misfit[], withSlopes: boolean): Objective[] {
  const isAlone = misfits.length === 1;
  return misfits.flatMap((misfit, k): Objective[] => [
    { name: isAlone ? 'values' : misfit.name, of: (predictions) => misfit.error(predictions[k]) },
    ...(withSlopes
      ? [
          {
            name: isAlone ? 'slopes' : `slopes of ${misfit.name}`,
            of: (predictions) => misfit.slopeError(predictions[k]),
          } as Objective,
        ]
      : []),
  ]);
}

export async function calibrate<Name extends string, Made extends Material | readonly Material[]>(
  options: CalibrateOptions<Name, Made>,
  attendant: Attendant<Search> = {},
): Promise<Calibration<Name, Made>> {
  const given = checkCalibrate(options, 'calibrate');
  const { parameters, experiments, mesh, stressUnit, maxIterations } = given;
  const placeOf = (k: number): string => `calibrate: experiments[${k}]`;
  const conditions = experiments.map((each, k) => checkExperiment(each, placeOf(k)));
  const names = conditions.map(({ name, data }) => name ?? data.name);
  const materialsAt = (point: number[], k: number): Material[] =>
    microstructureChecks
      .material(
        given.material(valuesAt(parameters, point), experiments[k]),
        'calibrate: what material returns',
      )
      .map((material) => atTemperature(material, conditions[k].temperature));
  const first = materialsAt(
    parameters.map(({ start }) => start),
    0,
  );
  const specimen = { phases: first.map(({ phase }) => phase), stressUnit };
  const misfits = conditions.map((each, k) => {
    const isShared = names.indexOf(names[k]) !== names.lastIndexOf(names[k]);
    return new Misfit(
      { ...each, name: isShared ? `${names[k]} (${k})` : names[k] },
      specimen,
      placeOf(k),
    );
  });
  if (misfits.reduce((sum, { count }) => sum + count, 0) <= parameters.length) {
    throw new InputError(
      `calibrate: ${parameters.length} parameters need more measured points than that.`,
    );
  }
  // Equal strain gives all reflections the same elastic response.
  const seesLattice = misfits.some(({ target }) => target.quantity === 'latticeStrain');
  const quick = seesLattice ? 'selfConsistent' : 'taylor';
  const last = given.model ?? (mesh ? 'simulate' : quick);
  const stages = (needsMesh(last) ? ([quick, last] as const) : [last]).map(
    (model): SearchStage => ({
      model,
      name: STAGE_NAMES[model],
      options: {
        ...optionsFor(model, given, first, 'calibrate'),
        stressUnit,
        ...(model === 'simulate'
          ? { solver: given.solver }
          : model === last && { solver: options.solver }),
      },
    }),
  );
  if (!needsMesh(last) && given.on.scheduler !== 'local') {
    notice(
      `The ${STAGE_NAMES[last]} aggregate is quicker than a queue, and runs on this machine. Only a mesh is sent to the cluster.`,
    );
  }

  const runner = new Runner(given, attendant);
  const model = new Model(misfits, materialsAt, runner, () => attendant.onChange?.(search, false));
  const isGenetic = given.method === 'nsga3';
  const objectives = isGenetic ? objectivesOf(misfits, given.slopes ?? misfits.length === 1) : [];
  const search: Search = new Search(parameters, misfits, objectives, model, stressUnit, given.seed);
  try {
    if (isGenetic)
      await search.evolve(
        stages,
        given.population,
        [given.generations, given.meshGenerations],
        maxIterations,
      );
    else await search.leastSquares(stages, maxIterations);
    search.isFinished = true;
  } finally {
    attendant.onChange?.(search, true);
    await runner.close();
  }
  const result = new Calibration<Name, Made>(search, search.best!, (values) =>
    given.material(values, experiments[0]),
  );
  result.warnings.forEach(notice);
  return result;
}
