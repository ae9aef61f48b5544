import { Command } from 'commander';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { readTensileTest, type TensileTestOptions } from '../../formats/experiments/tensile.ts';
import { parseNumber } from '../../formats/text.ts';
import { flagOf, reworded } from '../flags.ts';

function size(flag: string): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (value > 0) return value;
    throw new InputError(`${flag} must be a number above 0, such as 12.5, but it is '${text}'.`);
  };
}

async function report(
  file: string,
  { json, ...options }: TensileTestOptions & { json?: boolean },
): Promise<void> {
  const read = await readTensileTest(file, options).catch((error) =>
    reworded(error, /(as in|Give) (\w+): /g, (_, lead, option) => `${lead} ${flagOf(option)} `),
  );
  const test = read.asEngineering();
  if (!json) return console.log(String(test));
  notice(`stress from ${test.source.stress}; strain from ${test.source.strain}.`);
  const { modulus = null, yieldStrength = null, tensileStrength } = test;
  console.log(
    JSON.stringify({ points: test.stress.length, modulus, yieldStrength, tensileStrength }),
  );
}

export const command = new Command('tensile')
  .description('modulus, 0.2 % yield strength and tensile strength of a tensile test, in MPa')
  .argument('<file>', "a test machine's export: CSV, TSV, text or .xlsx")
  .option(
    '--area <mm2>',
    'the cross-section, if the file has force and does not state it',
    size('--area'),
  )
  .option(
    '--gauge <mm>',
    'the gauge length, if the file has extension and does not state it',
    size('--gauge'),
  )
  .option('--json', 'print JSON; what the curve does not reach is null')
  .option('--stress <column>', 'the column of stress, by heading or by number from 1')
  .option('--force <column>', 'the column of force')
  .option('--strain <column>', 'the column of strain')
  .option('--extension <column>', 'the column of extension')
  .option('--stress-unit <unit>', 'such as MPa, GPa or ksi')
  .option('--force-unit <unit>', 'such as N, kN or lbf')
  .option('--strain-unit <unit>', 'such as fraction, % or microstrain')
  .option('--extension-unit <unit>', 'such as mm or in')
  .option('--measure <kind>', 'whether the columns are engineering or true values')
  .option('--sheet <name>', 'the sheet of a workbook')
  .option('--table <n>', 'which of several tables in the file', size('--table'))
  .option('--decimal <mark>', 'the decimal mark, a point or a comma')
  .option('--encoding <name>', 'such as windows-1250')
  .action(report);
