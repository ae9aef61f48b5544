// Compiles programs before they are needed. The build runs it with `wasm`, and then with `native`; a
// run that went without native code starts it with `order FILE`, for next time.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { buildAll } from '../compute/backend.ts';
import { wasmModule } from '../compute/compiler/wasm-module.ts';
import { builtPath } from '../compute/program.ts';
import { Toolchain } from '../compute/toolchain.ts';
import { WASM_LANES } from '../compute/wasm.ts';
import { programFrom, usualPrograms } from '../materials/programs.ts';
import { builtInGraphs } from '../materials/slip-law.ts';
import { prepareNativeCode } from './native-code.ts';

const [what, order] = process.argv.slice(2);

if (what === 'wasm') {
  for (const program of usualPrograms())
    writeFileSync(builtPath(`${program.key}.wasm`), wasmModule(program.compile(WASM_LANES)));
  // Where a function was written is a path of this machine.
  for (const [file, graph] of builtInGraphs)
    writeFileSync(
      builtPath(file),
      JSON.stringify(graph, (key, value) => (key === 'start' ? undefined : value)),
    );
} else if (what === 'native') {
  await prepareNativeCode();
} else {
  setPriority(constants.priority.PRIORITY_LOW);
  const toolchain = Toolchain.find();
  if (typeof toolchain !== 'string')
    await buildAll(toolchain, JSON.parse(readFileSync(order, 'utf8')).map(programFrom));
  rmSync(order, { force: true });
}
