// Numbers that instruments log where they have no reading.

/** A reading out of range is logged as a number such as 9.9e37. */
const OVERLOAD = 1e30;
/** Rows of nines, the −999.25 of logging software, and the ends of integer ranges. */
const MARK = /^-?(?:9{3,}(?:\.9+|\.25)?|99\.99+|3276[78]|65535|214748364[78]|4294967295)$/;
/** How many usual steps a mark must lie from its neighbours, if it is within the signal's reach. */
const LEAP = 10;

/** The rows of a column that hold placeholders. A 9999 that fits its neighbours is a reading. */
export function placeholdersIn(values: Float64Array): number[] {
  const overloads: number[] = [];
  const marks: number[] = [];
  const readings: number[] = [];
  values.forEach((value, row) => {
    const size = Math.abs(value);
    if (size >= OVERLOAD) overloads.push(row);
    else if (size > 99 && MARK.test(String(value))) marks.push(row);
    else if (size >= 0) readings.push(row);
  });
  if (marks.length === 0) return overloads;
  if (readings.length < 2) return [...overloads, ...marks.filter((row) => values[row] < 0)];

  const signal = Float64Array.from(readings, (row) => values[row]);
  const steps = signal.subarray(1).map((value, k) => Math.abs(value - signal[k]));
  const usualStep = steps.sort()[Math.floor(0.9 * steps.length)];
  const [least, most] = [Math.min, Math.max].map((pick) => signal.reduce((a, b) => pick(a, b)));
  const range = most - least;
  const farthest = Math.min(range, Math.max(LEAP * usualStep, range / 20));
  let next = 0;
  const strays = marks.filter((row) => {
    const third = values[row] / 3;
    if (third < 0 ? third < least : third > most) return true;
    while (readings[next] < row) next++;
    const around = [signal[next - 1] ?? signal[next], signal[next] ?? signal[next - 1]];
    return (
      Math.max(Math.min(...around) - values[row], values[row] - Math.max(...around)) > farthest
    );
  });
  return [...overloads, ...strays].sort((a, b) => a - b);
}
