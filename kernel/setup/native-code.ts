import { askedBackend, buildAll } from '../compute/backend.ts';
import { Toolchain } from '../compute/toolchain.ts';
import { usualPrograms } from '../materials/programs.ts';

/** Compiles the usual programs for this processor, if it has a compiler. Nothing needs that to succeed. */
export async function prepareNativeCode(): Promise<void> {
  const toolchain = Toolchain.find();
  if (askedBackend() === 'wasm' || typeof toolchain === 'string') return;
  const missing = usualPrograms().filter((program) => !toolchain.has(program));
  if (missing.length === 0) return;
  console.error(`Compiling the solver for this processor with ${toolchain.name}…`);
  const reason = await buildAll(toolchain, missing);
  if (reason) console.error(`The solver will run as WebAssembly, because ${reason}.`);
}
