import type { ComponentChildren, JSX } from 'preact';
import type { Loading } from '../hooks.ts';

export type Tone = 'good' | 'warn' | 'bad' | 'busy' | 'plain';

const WORDS_BY_TONE: [Tone, string[]][] = [
  ['good', ['fresh', 'success', 'healthy', 'current', 'processed', 'done', 'added']],
  ['warn', ['stale', 'held', 'behind', 'degraded', 'fallback', 'refused', 'confidential']],
  ['bad', ['error', 'failed', 'failing', 'unhealthy', 'removed', 'restricted']],
  ['busy', ['queued', 'running', 'changed']],
];

export function toneOf(status: string): Tone {
  return WORDS_BY_TONE.find(([, words]) => words.includes(status))?.[0] ?? 'plain';
}

export function Badge({ status }: { status: string }): JSX.Element {
  return <span class={`badge ${toneOf(status)}`}>{status}</span>;
}

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }): JSX.Element {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}

export function Failure({ error, retry }: { error?: Error; retry?: () => void }): JSX.Element | null {
  if (!error) return null;
  return (
    <Notice tone="bad">
      <span>{error.message}</span>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </Notice>
  );
}

export function Warnings({ warnings }: { warnings: string[] }): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="warn">
      <ul>
        {warnings.map((warning) => (
          <li key={warning}>{warning}</li>
        ))}
      </ul>
    </Notice>
  );
}

export function Spinner({ text = 'Loading…' }: { text?: string }): JSX.Element {
  return (
    <p class="loading" role="status">
      {text}
    </p>
  );
}

/** Shows that data is on its way, or why it did not come, or the data. */
export function Loaded<T>(props: { from: Loading<T>; children: (data: T) => ComponentChildren }): JSX.Element {
  const { data, error, reload } = props.from;
  return (
    <>
      <Failure error={error} retry={reload} />
      {data === undefined ? !error && <Spinner /> : props.children(data)}
    </>
  );
}
