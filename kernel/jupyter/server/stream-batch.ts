import type { Header, StreamName } from '../protocol.ts';

const BATCH_MS = 50;
/** Past this many turns between the streams in one batch, their interleaving is given up. */
const MOST_PIECES = 20;

/** Gathers printed text, so that a loop of prints makes a few messages and not thousands. */
export class StreamBatch {
  private pieces: { name: StreamName; text: string; parent: Header | undefined }[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly send: (name: StreamName, text: string, parent: Header | undefined) => void,
  ) {}

  add(name: StreamName, text: string, parent: Header | undefined): void {
    const candidates = this.pieces.length < MOST_PIECES ? this.pieces.slice(-1) : this.pieces;
    const same = candidates.findLast(
      (piece) => piece.name === name && piece.parent?.msg_id === parent?.msg_id,
    );
    if (same) same.text += text;
    else this.pieces.push({ name, text, parent });
    this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const { name, text, parent } of this.pieces.splice(0)) this.send(name, text, parent);
  }
}
