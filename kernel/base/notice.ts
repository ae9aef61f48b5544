/** Tells the user something that does not stop the work, on standard error. */
export function notice(message: string): void {
  process.stderr.write(`Notice: ${message}\n`);
}
