// Telling other solvers' files apart, for a message that says what to do with them.
import { startOf } from './text.ts';

const RUN_DAMASK =
  "Give DAMASK's three files as to DAMASK_grid: grainbook run -g grid.vti -l load.yaml -m material.yaml.";
const CONVERT =
  "Only DAMASK 3's files are read: a .vti grid, and YAML files for the load and the material.";

/** The first that matches counts. */
const KINDS = [
  {
    name: 'an HDF5 file, as DAMASK writes its results',
    pattern: /^\x89HDF/,
    advice: 'Results are read by openRun, grainbook info and grainbook convert.',
  },
  {
    name: 'a DAMASK grid',
    role: 'geometry',
    pattern: /<VTKFile[^>]*type=["']ImageData/,
    advice: RUN_DAMASK,
  },
  { name: 'a DAMASK load file', role: 'load', pattern: /^loadstep *:/m, advice: RUN_DAMASK },
  {
    name: 'a DAMASK material file',
    role: 'material',
    pattern: /^material *:|^\s+(?:- )?(?:N_)?constituents *:|^\s+lattice *:/m,
    advice: RUN_DAMASK,
  },
  {
    name: 'a DAMASK numerics file',
    role: 'numerics',
    pattern: /^solver *:\s*\{?\s*(?:grid|mesh) *:|\bintegrator_state *:/m,
    advice: `${RUN_DAMASK} This one goes after -n.`,
  },
  {
    name: 'a file of DAMASK 2',
    pattern:
      /^\s*<(?:homogenization|microstructure|crystallite)>|^grid\s+a\s+\d|^\s*(?:fdot|dotf|l|f)(?:\s+[-+*\d.e]+){9}/im,
    advice: CONVERT,
  },
  {
    name: "FEPX's configuration",
    pattern: /^\s*(?:number_of_phases|crystal_type|def_control_by|set_bc)\s+[^\s=]/im,
    advice:
      'Grainbook does not run it. In a notebook, readMicrostructure reads its Neper mesh, crystal({ … }) with voce({ … }) takes its constants, and simulate runs them. openRun reads its .sim results.',
  },
];

/** What a file is, if it is one of these. `role` is the option of `readDamask` that takes it. */
export function solverInputKind(
  file: string,
): { name: string; role?: string; advice: string } | undefined {
  const start = startOf(file);
  return KINDS.find(({ pattern }) => pattern.test(start));
}
