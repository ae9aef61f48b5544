import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';
import type { Broadcast, Header, Json } from '../protocol.ts';

export const PROTOCOL_VERSION = '5.5';
const DELIMITER = Buffer.from('<IDS|MSG>');

/** A message from a client. */
export interface Request {
  /** The routing prefix, which takes a reply back to that client. */
  identities: Buffer[];
  header: Header;
  metadata: Json;
  content: Json;
  buffers: Buffer[];
}

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;

/** Turns messages into signed frames and back. */
export class Wire {
  private readonly session = randomUUID();

  /** An empty `key` switches signing off. `hash` is such as `sha256`. */
  constructor(
    private readonly key: string,
    private readonly hash: string,
  ) {}

  encode(prefix: Buffer[], message: Broadcast, parent: Header | undefined): Uint8Array[] {
    const header: Header = {
      msg_id: randomUUID(),
      msg_type: message.type,
      session: this.session,
      username: 'kernel',
      date: new Date().toISOString(),
      version: PROTOCOL_VERSION,
    };
    const parts = [header, parent ?? {}, message.metadata ?? {}, message.content].map((part) =>
      Buffer.from(JSON.stringify(part, wellFormed)),
    );
    return [...prefix, DELIMITER, this.sign(parts), ...parts, ...(message.buffers ?? [])];
  }

  /** Undefined for frames that are malformed or wrongly signed. */
  decode(frames: Buffer[]): Request | undefined {
    const at = frames.findIndex((frame) => frame.equals(DELIMITER));
    if (at < 0 || frames.length < at + 6) return undefined;
    const [signature, ...parts] = frames.slice(at + 1, at + 6);
    const expected = this.sign(parts);
    const isSigned = signature.length === expected.length && timingSafeEqual(signature, expected);
    if (this.key && !isSigned) return undefined;
    try {
      const [header, , metadata, content] = parts.map((part) => JSON.parse(part.toString()));
      if (typeof header.msg_type !== 'string' || !isObject(content)) return undefined;
      const [identities, buffers] = [frames.slice(0, at), frames.slice(at + 6)];
      return { identities, header, metadata: metadata ?? {}, content, buffers };
    } catch {
      return undefined;
    }
  }

  private sign(parts: Buffer[]): Buffer {
    if (!this.key) return Buffer.alloc(0);
    const hmac = createHmac(this.hash, this.key);
    for (const part of parts) hmac.update(part);
    return Buffer.from(hmac.digest('hex'));
  }
}

/** Half of a surrogate pair is valid in JavaScript, but Python fails when it saves the notebook. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === 'string' ? value.replace(/\p{Surrogate}/gu, '\uFFFD') : value;
}
