// The files through which ranks talk to the Grainbook that has launched them. What they print through
// the launcher is mixed with its own complaints, and is cut off when it ends them.
import { join } from 'node:path';

/** The variable that holds a `Post` as JSON. */
export const POST = 'GRAINBOOK_POST';

export interface Post {
  folder: string;
  /** The launching process. Ranks on its machine end when it is gone. */
  pid: number;
  started?: string;
  machine?: string;
  isTerminal: boolean;
}

/**
 * `stop` asks the ranks to stop. `told` says that one has given the cause of a failure, and `done` that
 * all have succeeded: a launcher's exit status may be 0 after a rank was killed.
 */
export const postFile = (
  { folder }: Pick<Post, 'folder'>,
  name: 'stdout' | 'stderr' | 'stop' | 'told' | 'done',
): string => join(folder, name);
