import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { syntheticRun } from './synthetic.ts';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return { ...real, mkdirSync: vi.fn(real.mkdirSync) };
});

test('a folder on a read-only disk is refused for that reason', () => {
  const folder = scratchFolder();
  // As Node acts on such a disk: the cause is lost if it is to make the parents too.
  vi.mocked(fs.mkdirSync).mockImplementation((path, options) => {
    const code = !options && path === join(folder, 'runs') ? 'EROFS' : 'ENOENT';
    throw Object.assign(new Error(code), { code, syscall: 'mkdir' });
  });
  expect(() => syntheticRun({ out: join(folder, 'runs', 'first') })).toThrow(/disk is read-only/);
});
