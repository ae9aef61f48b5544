/** `pick` asks the views of a run for a step; `show` tells its charts which step a view is at. */
type Topic = 'pick' | 'show';

const events = new EventTarget();

export function announceStep(topic: Topic, run: string, step: number): void {
  events.dispatchEvent(new CustomEvent(topic, { detail: [run, step] }));
}

/** Listens until `signal` aborts. */
export function onStep(
  topic: Topic,
  signal: AbortSignal,
  listener: (run: string, step: number) => void,
): void {
  const forward = (event: Event): void =>
    listener(...(event as CustomEvent<[string, number]>).detail);
  events.addEventListener(topic, forward, { signal });
}
