import { testPython } from './python.ts';

/** Done before any test, so that a slow first download counts against no test's time. */
export async function setup() {
  await testPython();
}
