// The methods that a job can be solved by.
import { oneOf, optional } from '../../base/options.ts';
import type { Run } from '../../results/run.ts';
import { selfConsistent } from '../../solver/self-consistent/self-consistent.ts';
import { simulate } from '../../solver/simulate.ts';
import { spectral } from '../../solver/spectral/spectral.ts';
import { taylor } from '../../solver/taylor.ts';

const SOLVERS = { taylor, selfConsistent, spectral, simulate };

/** A method, by the name of its function. */
export type ModelName = 'taylor' | 'selfConsistent' | 'spectral' | 'simulate';

export const MODELS = Object.keys(SOLVERS) as ModelName[];
export const checkModel = optional(oneOf(MODELS));

export const needsMesh = (model: ModelName): boolean =>
  model !== 'taylor' && model !== 'selfConsistent';

/** The method of options that name none. */
export const usualModel = ({ mesh }: { mesh?: unknown }): ModelName =>
  mesh ? 'simulate' : 'taylor';

export function solve(given: object): Promise<Run> {
  const { model, ...options } = given as { model?: ModelName; mesh?: unknown };
  return SOLVERS[model ?? usualModel(options)](options as never);
}
