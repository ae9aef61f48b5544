// The solver knows nothing of notebooks. Here a cell's Stop button is connected to weak forms.
import { cellSignal } from '../jupyter/task.ts';
import { WeakForm } from '../solver/weak-form/weak-form.ts';

WeakForm.callerSignal = cellSignal;
