// The materials of an options file, and the phase and orientation of each grain.
import { integer, optional, string } from '../../base/options.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import type { Material } from '../../materials/material.ts';
import { readCrystal } from './exacmech.ts';
import { orientationKey, readGrainPhases, readQuaternions } from './grains.ts';
import type { MaterialTables } from './material-tables.ts';
import type { Section } from '../section.ts';
import { readUmat, type UmatContext } from './umat.ts';

export interface DeckMaterials {
  material: Material[];
  phases: Int32Array;
  orientations?: Orientations;
}

const KINDS = { exacmech: 'crystal', umat: 'umat' } as const;
const QUATERNION_TYPES = /^\s*quat(ernion)?s?\s*$/i;

function kindOf({ head, model }: MaterialTables): 'crystal' | 'umat' {
  model.skip('mech_type', 'cp', 'crystal_plasticity', 'ExaCMech', 'UMAT');
  const isInHead = head.or('mech_type', string, '') !== '';
  return (isInHead ? head : model).choice('mech_type', KINDS);
}

function checkCommonKeys({ head, state, grain }: MaterialTables, index: number): void {
  if (head.or('region_id', integer(), index + 1) !== index + 1) {
    head.note('region_id', `is ignored: materials count in their order, so this is ${index + 1}.`);
  }
  if (state.has('initialize_function')) {
    state.fail('initialize_function', 'is C++ code for ExaConstit, which Grainbook cannot run.');
  }
  head.skip('visualize_state_vars');
  state.skip('library_path', 'register_function');
  grain.skip('ori_state_var_loc', 'ori_stride', 'ori_type', 'num_grains');
}

function checkQuaternions(grain: Section): void {
  const type = grain.or('ori_type', string, 'quat');
  if (QUATERNION_TYPES.test(type)) return;
  grain.fail(
    'ori_type',
    `is '${type}', but ExaCMech's models take only "quat", here as in ExaConstit. ` +
      'Orientations.fromBunge turns Euler angles into quaternions.',
  );
}

export function readMaterials(
  top: Section,
  tables: MaterialTables[],
  context: Omit<UmatContext, 'orientationFile'>,
): DeckMaterials {
  const { mesh } = context;
  const grains = tables.map(({ grain }) => grain);
  const orientationFile = orientationKey(top, grains);
  const material: Material[] = [];
  let orientations: Orientations | undefined;
  for (const [index, each] of tables.entries()) {
    checkCommonKeys(each, index);
    const name = each.head.get(['material_name', 'name'], optional(string));
    if (kindOf(each) === 'umat') {
      material.push(readUmat(each, { ...context, orientationFile }, name));
      continue;
    }
    material.push(readCrystal(each, name));
    checkQuaternions(each.grain);
    orientations ??= readQuaternions(each.grain, orientationFile, mesh);
  }
  return { material, orientations, phases: readGrainPhases(top, tables.length, mesh) };
}
