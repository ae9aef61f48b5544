import * as check from '../../base/options.ts';
import { alreadyShown, display, isWorthShowing } from '../output/display.ts';
import { Outlet } from '../output/outlet.ts';
import { Task, currentHost, currentTask } from '../task.ts';
import { vbox, type WidgetBox } from './boxes.ts';
import { Control } from './control.ts';
import { checkbox, dropdown, textBox } from './controls.ts';
import { outputArea } from './output-area.ts';

/** A control, or short for one: a boolean for a checkbox, text for a text box, texts for a menu. */
export type InteractInput = { readonly value: unknown } | boolean | string | readonly string[];

/** The current value of each input. */
export type InteractValues<Inputs> = {
  -readonly [Name in keyof Inputs]: Inputs[Name] extends { readonly value: infer Value }
    ? Value
    : Inputs[Name] extends readonly (infer Choice)[]
      ? Choice
      : Inputs[Name] extends boolean
        ? boolean
        : string;
};

type Action = (values: Record<string, unknown>, signal: AbortSignal) => unknown;

function controlFor(given: unknown, description: string): Control<unknown> {
  if (given instanceof Control) {
    if (given.description === '') given.description = description;
    return given;
  }
  if (typeof given === 'boolean') return checkbox({ description, value: given });
  if (typeof given === 'string') return textBox({ description, value: given });
  // A list of numbers could be choices or, as in ipywidgets, a range.
  if (Array.isArray(given) && given.every((item) => typeof item === 'string')) {
    return dropdown({ description, options: given });
  }
  const expected =
    'a control such as slider({ min: 0, max: 1 }), a boolean, text, or a list of texts';
  return check.reject(given, `interact: ${description}`, expected);
}

/** Runs an action for the newest values of some controls, and never two runs at once. */
class Interaction {
  readonly area = outputArea();
  private readonly memory = new Map<string, unknown>();
  private newest = 0;
  private running: Task | undefined;
  private idle: Promise<void> = Promise.resolve();

  constructor(
    private readonly controls: [string, Control<unknown>][],
    private readonly action: Action,
  ) {}

  /** Stops the stale run, and resolves when the new one has ended or has gone stale itself. */
  refresh(): Promise<void> {
    const turn = ++this.newest;
    void this.running?.stop();
    this.idle = this.idle.then(() => (turn === this.newest ? this.run(turn) : undefined));
    return this.idle;
  }

  private async run(turn: number): Promise<void> {
    const outlet = new Outlet((event) => turn === this.newest && this.area.take(event));
    const task = (this.running = new Task(currentTask()?.request, outlet));
    task.memory = this.memory;
    const values = Object.fromEntries(this.controls.map(([name, { value }]) => [name, value]));
    const act = async (): Promise<void> => {
      const result = await this.action.call(undefined, values, task.signal);
      if (isWorthShowing(result)) display(result);
    };
    const host = currentHost();
    if (!host) return act();
    outlet.clear(true);
    try {
      await task.perform(async () => {
        await act();
        await outlet.drain();
      });
    } catch (error) {
      host.showError(error, outlet);
    }
    if (turn === this.newest) this.area.flush(true);
    this.running = undefined;
  }
}

/**
 * Shows controls, and below them the output of `action`, which runs again whenever one changes.
 * A new value cancels a run that is still going: its simulation stops, its `signal` aborts, and
 * its output is dropped.
 *
 * @example
 * interact({ angle: slider({ max: 90 }), lattice: ['fcc', 'bcc'] }, ({ angle, lattice }) =>
 *   markdown`${lattice} at ${angle}°`,
 * );
 */
export function interact<const Inputs extends Record<string, InteractInput>>(
  inputs: Inputs,
  action: (values: InteractValues<Inputs>, signal: AbortSignal) => unknown,
): WidgetBox {
  if (typeof inputs !== 'object' || inputs === null || Array.isArray(inputs)) {
    check.reject(inputs, 'interact: the first argument', 'an object of controls by name');
  }
  const controls = Object.entries(inputs).map(([name, given]): [string, Control<unknown>] => [
    name,
    controlFor(given, name),
  ]);
  const interaction = new Interaction(
    controls,
    check.callback<Action>()(action, 'interact: the action'),
  );
  const longest = Math.max(...controls.map(([, control]) => control.description.length));
  for (const [, control] of controls) {
    control.fitLabel(longest);
    control.onChange(() => void interaction.refresh());
  }
  const box = vbox(...controls.map(([, control]) => control), interaction.area);
  display(box);
  const firstRun = interaction.refresh();
  currentTask()?.keepOpenFor(firstRun);
  return alreadyShown(box);
}
