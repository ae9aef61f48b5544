import { afterAll, beforeAll, expect } from 'vitest';
import { startKernel, type Kernel } from './kernel.ts';

/** One kernel for all the tests of a file, since starting one takes seconds of CPU. */
export function sharedKernel(env?: Record<string, string>) {
  const kernel = {} as Kernel;
  beforeAll(async () => void Object.assign(kernel, await startKernel(env)));
  afterAll(() => kernel.stop?.());
  /** Runs cells that must succeed, and returns the text of the last one's result. */
  async function valueOf(...cells: string[]) {
    let text;
    for (const code of cells) {
      const result = await kernel.run(code);
      expect(result.traceback).toBeUndefined();
      text = result.text;
    }
    return text;
  }
  return { kernel, valueOf };
}
