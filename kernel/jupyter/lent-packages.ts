import { createRequire } from 'node:module';

/** Our own dependencies, which a notebook can import without installing them. */
export const LENT_PACKAGES = ['apache-arrow', 'arquero'];

/** The file of our copy of a package, if it is lent and there is no other copy to be had `from`. */
export function lentFile(specifier: string, from: string): string | undefined {
  if (!LENT_PACKAGES.includes(specifier)) return undefined;
  const ours = createRequire(import.meta.url).resolve(specifier);
  try {
    return createRequire(from).resolve(specifier) === ours ? ours : undefined;
  } catch {
    return ours;
  }
}
