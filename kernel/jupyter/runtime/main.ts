// The entry of the process that runs the user's code.
import process from 'node:process';
import { Worker } from 'node:worker_threads';
import type { Library, Question, ToRuntime } from '../link.ts';
import { attachHost } from '../task.ts';
import { Widget } from '../widgets/widget.ts';
import { captureConsole } from './console.ts';
import { defineGlobals, propertiesAt } from './globals.ts';
import { Importer } from './importer.ts';
import { namesIn } from './names.ts';
import { Runtime } from './runtime.ts';
import { Stopper } from './stop.ts';
import { installStackTraces } from './traceback.ts';

type Message = ToRuntime | { kind: 'terminated' };

const library: Library = JSON.parse(process.argv.splice(2)[0]);
const importer = new Importer(library);
const runtime = new Runtime(importer);
let isReady = false;
const stopper = new Stopper(() => isReady && !runtime.isSending);
// A stop sends this signal to the whole process group, for the sake of the user's subprocesses.
process.on('SIGINT', () => {});
runtime.send({ kind: 'started' });

const early: Message[] = [];
const watchdog = new Worker(new URL('watchdog.js', import.meta.url), { workerData: stopper.state });
watchdog.on('message', (message) => (isReady ? receive(message) : early.push(message)));

attachHost(runtime);
Widget.serveControlChannel();
defineGlobals({
  ...(await importer.import(library.name)),
  require: importer.require,
});
installStackTraces(library);
captureConsole();
process.on('uncaughtException', (error) => {
  if (error !== stopper.marker) runtime.showLateError(error, 'Uncaught');
});
process.on('unhandledRejection', (reason) => runtime.showLateError(reason, 'Unhandled rejection:'));
isReady = true;
early.splice(0).forEach(receive);

async function answer(question: Question & { id: number }): Promise<unknown> {
  switch (question.kind) {
    case 'execute':
      return runtime.execute(question);
    case 'comm':
      return runtime.deliverComm(question.request, question.content, question.buffers);
    case 'properties':
      return propertiesAt(question.path);
    case 'names':
      return namesIn(question.subjects, question.callee);
    case 'interrupt':
      return stopper.interrupt(question.id);
  }
}

function receive(message: Message): void {
  switch (message.kind) {
    case 'terminated':
      return stopper.afterTermination();
    case 'input':
      return runtime.receiveInput(message.value);
    case 'forget':
      return runtime.forget(message.cellKeys);
    case 'shutdown':
      return process.exit(0);
    default:
      void answer(message).then((result) =>
        runtime.send({ kind: 'answer', id: message.id, answer: result }),
      );
  }
}
