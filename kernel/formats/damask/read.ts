import { basename } from 'node:path';
import { IDENTITY } from '../../array/matrix3.ts';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { integer, object, optional, string } from '../../base/options.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import type { Material } from '../../materials/material.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { Stage } from '../../solver/loads/stage.ts';
import { readDamaskGrid } from '../grains/damask.ts';
import { meshOf } from '../grains/grain-map.ts';
import { newReading, type Section } from '../section.ts';
import { solverInputKind } from '../solver-inputs.ts';
import { openYaml } from '../yaml.ts';
import { nameAmong, readConstituents, type Grain } from './constituents.ts';
import { readLoadSteps, savedSteps, stagesOf, type LoadStep } from './load.ts';
import { plasticTypeOf, readPhase } from './phase.ts';
import { ROOM_TEMPERATURE, readTemperatures } from './temperature.ts';
import { real, spelled } from './values.ts';

/** The files of DAMASK's grid solver. */
export interface DamaskFiles {
  /** The grid, a .vti file. */
  geometry: string;
  /** The load case, a YAML file. */
  load: string;
  /** The material configuration, a YAML file. */
  material: string;
  /** It is checked, but its settings are those of DAMASK's own methods. Default: none. */
  numerics?: string;
}

/** What DAMASK's files describe, as options of `spectral`, `simulate`, `taylor` and `selfConsistent`. */
export interface DamaskProblem {
  /** One hexahedron for each voxel. The grid's material i is grain i + 1. */
  mesh: Mesh;
  /** One for each phase that the grid uses, in the order of the file. */
  material: Material[];
  phases: Int32Array;
  orientations: Orientations;
  /** One stage for each load step. */
  loading: Stage[];
  /** In kelvin, if the load file has a thermal solver. */
  temperature?: { time: number[]; values: number[] };
  /** From `f_out`. */
  saveEvery: number | number[];
  /** From `f_restart`. */
  checkpointEvery?: number;
  stressUnit: 'MPa';
  notes: unknown;
}

const checkFiles = object({
  geometry: string,
  load: string,
  material: string,
  numerics: optional(string),
});

/** Up to this strain, a crystal's elasticity and DAMASK's differ by less than 1 %. */
const SMALL_STRAIN = 2.5e-3;
/** A key of a user's own may stand in every one of thousands of materials. */
const MOST_NOTICES = 12;

function checkKind(file: string, role: string): void {
  const kind = solverInputKind(file);
  if (!kind || kind.role === role) return;
  const advice = kind.role ? '' : ` ${kind.advice}`;
  throw new InputError(`it is given as the ${role}, but it is ${kind.name}.${advice}`, { file });
}

function checkGrains(top: Section, grains: Grain[]): void {
  const homogenizations = top.required('homogenization');
  const used = new Set<string>();
  for (const { entry, constituent, isStretched } of grains) {
    if (isStretched) constituent.fail('V_e', 'is not supported: a run starts free of stress.');
    if (Math.abs(constituent.or('v', real, 1) - 1) > 1e-9)
      constituent.fail('v', 'must be 1 for the only constituent.');
    used.add(nameAmong(entry, 'homogenization', top, 'homogenization'));
  }
  homogenizations.skip(...Object.keys(homogenizations.values));
  for (const name of used) {
    const homogenization = homogenizations.required(name);
    if (homogenization.or('N_constituents', spelled(integer()), 1) !== 1)
      homogenization.fail('N_constituents', 'must be 1, since its materials have one constituent.');
    // With one constituent, every scheme passes the deformation on as it is.
    homogenization.skip('mechanical', 'thermal', 'damage', 'chemical', 'electrical');
  }
}

/** About the largest mean strain that the load steps reach in a body that stays elastic. */
function elasticStrainOf(steps: LoadStep[], modulus: number): number {
  const [strain, stress] = [new Float64Array(9), new Float64Array(9)];
  let largest = 0;
  for (const { control } of steps) {
    const { deformation, stress: given, duration } = control;
    deformation.values.forEach((value, i) => {
      const load = given.values[i]!;
      if (value === null) stress[i] = given.type === 'P' ? load : stress[i] + load * duration;
      else
        strain[i] = deformation.type === 'F' ? value - IDENTITY[i] : strain[i] + value * duration;
      largest = Math.max(largest, Math.abs(strain[i]), Math.abs(stress[i]) / modulus);
    });
  }
  return largest;
}

async function checkNumerics(file: string, { reading }: Section): Promise<void> {
  const top = await openYaml(file, reading);
  top.skip('solver', 'homogenization', 'phase', 'generic');
  if (Object.keys(top.values).length > 0)
    reading.notices.push(
      `${file} tunes DAMASK's own methods, so it is not used. Grainbook keeps its own tolerances.`,
    );
}

/**
 * Reads the input of DAMASK 3's grid solver, with stresses in MPa. What cannot be honoured is
 * refused. The result can be changed before it is solved.
 * @example
 * const problem = await readDamask({ geometry: 'grid.vti', load: 'load.yaml', material: 'material.yaml' });
 * const run = await simulate(problem);
 */
export async function readDamask(files: DamaskFiles): Promise<DamaskProblem> {
  const given = checkFiles(files, 'readDamask');
  for (const [role, file] of Object.entries(given)) if (file !== undefined) checkKind(file, role);
  const reading = newReading('.');
  const load = await openYaml(given.load, reading);
  const steps = readLoadSteps(load);
  const top = await openYaml(given.material, reading);
  const grid = await readDamaskGrid(given.geometry);
  const { grains, orientations } = readConstituents(top, grid.grains);
  const present = grains.filter((grain) => grain !== undefined);
  checkGrains(top, present);
  if (given.numerics !== undefined) await checkNumerics(given.numerics, top);

  const described = top.required('phase');
  described.skip(...Object.keys(described.values));
  const used = new Set(present.map(({ phase }) => phase));
  const names = Object.keys(described.values).filter((name) => used.has(name));
  const phases = Int32Array.from(grains, (grain) => (grain ? names.indexOf(grain.phase) + 1 : 1));
  const shares = names.map(() => 0);
  for (const grain of grid.grains) shares[phases[grain - 1] - 1] += 1 / grid.grains.length;
  const sections = new Map(names.map((name, i) => [described.required(name), shares[i]]));
  const temperature = await readTemperatures(load, steps, sections, grid, given.geometry);

  const materialsFor = (hasLargeElasticStrain: boolean): Material[] =>
    names.map((name) =>
      readPhase(described, name, {
        temperature: temperature?.values[0] ?? ROOM_TEMPERATURE,
        isHeated: temperature !== undefined,
        hasLargeElasticStrain,
      }),
    );
  let material = materialsFor(false);
  const modulus = Math.max(...material.map(({ phase }) => phase.stiffness![21]));
  const isElastic = [...sections.keys()].every((phase) => plasticTypeOf(phase) === 'none');
  if (isElastic && elasticStrainOf(steps, modulus) > SMALL_STRAIN) {
    material = materialsFor(true);
    reading.notices.push(
      `${given.material} has no plasticity, and the strain passes ${100 * SMALL_STRAIN} %. So its phases are elastic({ … }), which is DAMASK's law at any strain, but has no orientation field and no lattice strains.`,
    );
  }
  for (const section of reading.sections) {
    section.skip('references', 'output');
    section.noteUnknownKeys();
  }
  const notices = [...new Set(reading.notices)];
  notices.slice(0, MOST_NOTICES).forEach(notice);
  if (notices.length > MOST_NOTICES)
    notice(`${notices.length - MOST_NOTICES} more notices about these files are left out.`);

  const restartEvery = Math.min(...steps.map((step) => step.restartEvery));
  const fileNames = Object.entries(given).map(([key, file]) => [key, file && basename(file)]);
  return {
    mesh: meshOf(grid, given.geometry),
    material,
    phases,
    orientations,
    loading: stagesOf(steps),
    ...(temperature && { temperature }),
    saveEvery: savedSteps(steps),
    ...(restartEvery < Infinity && { checkpointEvery: restartEvery }),
    stressUnit: 'MPa',
    notes: { damaskFiles: Object.fromEntries(fileNames) },
  };
}
