import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** An empty folder, with a space in its name, that is removed when the calling test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
