/** Keeps the latest result of each named piece of work, for as long as its inputs stay the same. */
export class Memo {
  private readonly results = new Map<string, { inputs: unknown[]; result: unknown }>();

  /** Inputs are compared by identity, so give lists and plain objects as JSON. */
  keep<Result>(name: string, inputs: unknown[], make: () => Result): Result {
    const known = this.results.get(name);
    if (known?.inputs.every((input, i) => Object.is(input, inputs[i])))
      return known.result as Result;
    this.results.delete(name);
    const result = make();
    this.results.set(name, { inputs, result });
    return result;
  }
}
