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

/**
 * Collects what the calling test writes to standard error. Call the result to read it as one text,
 * or its `each` for the separate messages.
 */
export function collectNotices() {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  const each = () => write.mock.calls.map(([text]) => String(text));
  return Object.assign(() => each().join(''), { each });
}
