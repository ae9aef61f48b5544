// ExaConstit's "light-up" analysis: the lattice strain and the volume of some fibres, step by step.
import { join } from 'node:path';
import { boolean, integer, list, number, oneOf, string } from '../../base/options.ts';
import { sampleDirection } from '../../crystal/direction.ts';
import { millerIndices } from '../../crystal/miller.ts';
import { DEGREE } from '../../crystal/rotation.ts';
import type { Material } from '../../materials/material.ts';
import { fibresOf, type LatticeStrainOptions } from '../../results/fibre.ts';
import { plainNumber, safeName, type OutputFile } from './output-file.ts';
import type { Section } from '../section.ts';

/** Where `measureFibre` gives each file's quantity. */
const PARTS = { strains: 0, volumes: 3 };
const HKL_KEY = ['light_up_hkl', 'hkl_directions'];

function phaseOf(table: Section, materials: Material[]): number {
  const names = materials.map(({ name }) => name);
  const name = materials.length > 1 ? table.get('material_name', oneOf(names)) : names[0];
  const index = names.indexOf(name);
  if (!materials[index].phase.lattice) {
    table.fail('material_name', `must name an ExaCMech crystal, but '${name}' is none.`);
  }
  return index + 1;
}

/** The fibres that one table asks for, and their files. The newer layout names them by region. */
export function readLightUp(
  table: Section,
  materials: Material[],
  folder?: string,
): { fibres: LatticeStrainOptions[]; files: OutputFile[] } {
  const toleranceKey = ['light_dist_tol', 'distance_tolerance'];
  const directionKey = ['light_s_dir', 'sample_direction'];
  table.skip(...HKL_KEY, ...toleranceKey, ...directionKey, 'lattice_basename', 'material_name');
  table.skip('laue_type', 'lattice_params', 'lattice_parameters');
  // In 0.7 the switch stands alone, and only adds fields that are written here in any case.
  if (!table.or(['light_up', 'enabled'], boolean, false) || !table.has(HKL_KEY)) {
    return { fibres: [], files: [] };
  }
  const phase = phaseOf(table, materials);
  const triple = list(integer(), 3);
  const hkls = table.get(
    HKL_KEY,
    list((value, name) => millerIndices(triple(value, name), name)),
  );
  const direction = table.or(directionKey, sampleDirection, [0, 0, 1]);
  const radians = table.or(toleranceKey, number({ above: 0, max: Math.PI / 2 }), 0.0873);
  // The first column is the whole material, which is any fibre with a tolerance of 90°.
  const fibres = [
    { hkl: [0, 0, 1], tolerance: 90, direction, phase },
    ...hkls.map((hkl) => ({ hkl, tolerance: radians / DEGREE, direction, phase })),
  ];
  const phases = materials.map((material) => material.phase);
  const keys = fibres.map((fibre) => fibresOf(fibre, phases, table.name)[0].key);
  const region = folder === undefined ? '' : `region_${phase - 1}_`;
  const prefix = safeName(table.or('lattice_basename', string, 'lattice_avg_')) + region;
  const labels = [[0, 0, 0], ...hkls].map((hkl) => `"[ ${hkl.join(', ')} ]"`);
  const files = Object.entries(PARTS).map(([name, part]): OutputFile => ({
    path: join(folder ?? '', `${prefix}${name}.txt`),
    header: `#\t${labels.join('\t')}\n`,
    row: (step) => keys.map((key) => plainNumber(step.fibres?.[key]?.[part] ?? NaN)).join('\t'),
    fail: (text) => table.fail('lattice_basename', text),
  }));
  table.note(
    HKL_KEY,
    'gives lattice strains and volumes. Taylor factors, slip rates and stiffnesses are not written.',
  );
  return { fibres, files };
}
