import { InputError } from '../../base/errors.ts';

/**
 * Splits the arguments of a plot function into what to plot, with lists opened, and the options.
 */
export function splitArguments(
  args: unknown[],
  name: string,
): { sources: unknown[]; options: unknown } {
  const last = args.at(-1);
  const hasOptions = last === undefined || last?.constructor?.name === 'Object';
  const sources = (hasOptions ? args.slice(0, -1) : args).flat();
  if (sources.length === 0) throw new InputError(`${name} was given nothing to plot.`);
  if (sources.some((source) => source instanceof Promise)) {
    throw new InputError(`${name} was given a promise. Is an await missing?`);
  }
  return { sources, options: hasOptions ? last : undefined };
}

/** The user's names for `count` sources, which may be fewer than these but not more. */
export function checkNames(names: string[], count: number, name: string): void {
  if (names.length <= count) return;
  throw new InputError(
    `${name}: there are ${names.length} names, but only ${count} things to plot.`,
  );
}
