import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { scratchFolder } from './scratch.ts';

/** Writes a file that is removed when the calling test ends, and gives its path. */
export function savedAs(name: string, content: string | Uint8Array, folder = scratchFolder()) {
  const file = join(folder, name);
  writeFileSync(file, content);
  return file;
}

/** Collects what the calling test writes to standard error; call the result to read it. */
export function collectNotices() {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  return () => write.mock.calls.map(([text]) => text).join('');
}
