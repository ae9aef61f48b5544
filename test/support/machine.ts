import { chooseBackend } from '../../kernel/compute/backend.ts';
import type { Program } from '../../kernel/compute/program.ts';

/** The back end on which a short run of these programs would be solved. */
export const backendFor = async (programs: Program[] = []) =>
  (await chooseBackend({ programs, seconds: 0, bytes: 0, what: 'A test' })).backend;
