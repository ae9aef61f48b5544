/** The outcome of one check. A note is something not set up yet; a fault is something broken. */
export interface Finding {
  verdict: 'ok' | 'note' | 'fault';
  subject: string;
  state: string;
  remedy?: string;
}

export const ok = (subject: string, state: string): Finding => ({ verdict: 'ok', subject, state });

export const note = (subject: string, state: string, remedy: string): Finding => ({
  verdict: 'note',
  subject,
  state,
  remedy,
});

export const fault = (subject: string, state: string, remedy: string): Finding => ({
  ...note(subject, state, remedy),
  verdict: 'fault',
});
