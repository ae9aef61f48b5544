// The flags of DAMASK_grid, for `grainbook run`.
import { Option, type Command } from 'commander';
import { InputError } from '../base/errors.ts';
import type { DamaskJob } from '../formats/damask/run.ts';

export interface DamaskFlags {
  geom?: string;
  load?: string;
  material?: string;
  numerics?: string;
  jobname?: string;
  workingdir?: string;
  restart?: string;
  method?: DamaskJob['method'];
}

const OTHER_SPELLINGS: Record<string, string[]> = {
  '--geom': ['-g', '--geometry'],
  '--load': ['-l', '--loadcase'],
  '--material': ['-m', '--materialconfig'],
  '--numerics': ['-n', '--numericsconfig'],
  '--jobname': ['-j', '--job'],
  '--workingdir': ['-w', '--wd', '--workingdirectory'],
  '--restart': ['-r', '--rs'],
};

/** An argument, with any other spelling of one of these flags made the usual one. */
export const usualSpelling = (argument: string): string =>
  argument.replace(
    /^-[^=]+/,
    (flag) =>
      Object.keys(OTHER_SPELLINGS).find((usual) => OTHER_SPELLINGS[usual].includes(flag)) ?? flag,
  );

export function addDamaskFlags(command: Command): void {
  command
    .optionsGroup("DAMASK's files:")
    .option('-g, --geom <grid.vti>', 'the grid')
    .option('-l, --load <load.yaml>', 'the load case')
    .option('-m, --material <material.yaml>', 'the material configuration')
    .option('-n, --numerics <numerics.yaml>', 'checked, but not used')
    .option('-j, --jobname <name>', 'the folder of the run; default: GEOM_LOAD_MATERIAL[_NUMERICS]')
    .option('-w, --workingdir <folder>', 'where the files and that folder lie')
    .option('-r, --restart <increment>', 'above 0, the same as --resume')
    .addOption(
      new Option('--method <name>', 'default: spectral, or on several ranks simulate').choices([
        'spectral',
        'simulate',
        'selfConsistent',
        'taylor',
      ]),
    );
}

/** Parts the flags into the job that DAMASK's describe, if there are any, and the others. */
export function damaskJobOf<Flags extends DamaskFlags>(
  flags: Flags,
): [DamaskJob | undefined, Omit<Flags, keyof DamaskFlags>] {
  const { geom, load, material, numerics, jobname, workingdir, restart, method, ...others } = flags;
  const given = Object.entries({
    geom,
    load,
    material,
    numerics,
    jobname,
    workingdir,
    restart,
    method,
  });
  if (given.every(([, value]) => value === undefined)) return [undefined, others];
  const [lacking] = given.find(([, value], at) => value === '' || (at < 3 && !value)) ?? [];
  if (lacking) {
    throw new InputError(
      `--${lacking} is missing. DAMASK's files are run as: grainbook run -g grid.vti -l load.yaml -m material.yaml`,
    );
  }
  if (restart !== undefined && !/^\d+$/.test(restart))
    throw new InputError(`--restart must be the number of an increment, but it is '${restart}'.`);
  const files = { geometry: geom!, load: load!, material: material!, numerics };
  const job = {
    files,
    jobName: jobname,
    workingDirectory: workingdir,
    method,
    restart: Number(restart ?? 0),
  };
  return [job, others];
}
