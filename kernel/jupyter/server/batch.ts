import type { Broadcast, Header } from '../protocol.ts';

// Together these stay under the 1000 messages a second at which Jupyter starts to drop output.
const BATCH_MS = 40;
const MOST_MESSAGES = 16;

interface Pending extends Broadcast {
  content: {
    name?: string;
    text?: string;
    comm_id?: string;
    data?: { method?: string; state?: object };
    transient?: { display_id: string };
  };
  parent: Header | undefined;
}

const OUTPUT_TYPES = ['stream', 'display_data', 'clear_output'];

/** The same for two messages if the later one makes the earlier one pointless. */
function subjectOf({ type, content, buffers }: Pending): string | undefined {
  if (type === 'update_display_data') return content.transient?.display_id;
  const isUpdate = type === 'comm_msg' && content.data?.method === 'update' && !buffers?.length;
  return isUpdate ? `${content.comm_id} ${Object.keys(content.data?.state ?? {})}` : undefined;
}

/**
 * Gathers output, so that a loop which prints or moves a progress bar makes only a few messages.
 */
export class Batch {
  private pending: Pending[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly send: (message: Broadcast, parent: Header | undefined) => void) {}

  add(given: Broadcast, parent: Header | undefined): void {
    const message: Pending = { ...given, parent };
    const subject = subjectOf(message);
    const isSibling = (other: Pending): boolean => other.parent?.msg_id === parent?.msg_id;
    // Only in a flood is anything left out, or the interleaving of the two streams given up.
    const isFlood = this.pending.length >= MOST_MESSAGES;
    if (message.type === 'stream') {
      const { name, text } = message.content;
      const from = isFlood
        ? this.pending.findLastIndex(
            ({ type }) => type === 'clear_output' || type === 'display_data',
          ) + 1
        : -1;
      const same = this.pending
        .slice(from)
        .findLast(
          (other) => other.type === 'stream' && other.content.name === name && isSibling(other),
        );
      if (same) return void (same.content.text! += text);
    } else if (isFlood && subject !== undefined) {
      this.drop((other) => subjectOf(other) === subject);
    } else if (isFlood && message.type === 'clear_output') {
      this.drop((other) => isSibling(other) && OUTPUT_TYPES.includes(other.type));
    }
    this.pending.push(message);
    if (subject === undefined && !OUTPUT_TYPES.includes(message.type)) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const message of this.pending.splice(0)) this.send(message, message.parent);
  }

  /** Drops from the flood, and not from the messages that came before it. */
  private drop(isPointless: (message: Pending) => boolean): void {
    this.pending = this.pending.filter((message, i) => i < MOST_MESSAGES || !isPointless(message));
  }
}
