// The parts of the Jupyter messaging protocol that both of the kernel's processes speak of.

export interface Header {
  msg_id: string;
  msg_type: string;
  session?: string;
  username?: string;
  date?: string;
  version?: string;
}

export type Json = Record<string, unknown>;

/** One thing in several formats, by MIME type, such as `{ 'text/plain': 'σ', 'text/html': … }`. */
export type MimeBundle = Record<string, unknown>;

export interface ErrorReport {
  ename: string;
  evalue: string;
  traceback: string[];
}

export type StreamName = 'stdout' | 'stderr';

/** A message for the broadcast channel. */
export interface Broadcast {
  type: string;
  content: object;
  metadata?: Json;
  buffers?: Uint8Array[];
}

export const WIDGET_VIEW = 'application/vnd.jupyter.widget-view+json';
