import { expect } from 'vitest';
import { buildAll } from '../../kernel/compute/backend.ts';
import { Machine } from '../../kernel/compute/machine.ts';
import { nativeBackend } from '../../kernel/compute/native.ts';
import { coreProgram, type Program } from '../../kernel/compute/program.ts';
import { Toolchain } from '../../kernel/compute/toolchain.ts';
import { WASM } from '../../kernel/compute/wasm.ts';

const toolchain = Toolchain.find();
export const hasCompiler = typeof toolchain !== 'string';

/** A machine of one thread on which a program can be loaded. Native code is skipped without a compiler. */
export async function machineFor(
  backend: 'wasm' | 'native',
  program: Program,
  skip: (why: string) => void,
) {
  if (backend === 'wasm') return Machine.acquire(WASM, 1);
  if (typeof toolchain === 'string') return skip(toolchain) as never;
  const missing = [coreProgram(), program].filter((each) => !toolchain.has(each));
  expect(await buildAll(toolchain, missing)).toBeUndefined();
  return Machine.acquire(nativeBackend(toolchain), 1);
}
