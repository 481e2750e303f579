import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { fromNow } from '../format.ts';

const COPIED_MS = 2000;
const JSON_TOKENS = /("(?:[^"\\]|\\.)*":?)/;

export function Time({ at, exact = false }: { at: string; exact?: boolean }): JSX.Element {
  return (
    <time dateTime={at} title={at}>
      {exact ? `${at.slice(0, 10)} ${at.slice(11, 19)} UTC` : fromNow(at)}
    </time>
  );
}

export function Copyable({ label, text }: { label: string; text: string }): JSX.Element {
  const [outcome, setOutcome] = useState<string>();
  useEffect(() => {
    const timer = outcome && setTimeout(() => setOutcome(undefined), COPIED_MS);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome('Copied');
    } catch {
      setOutcome('Copy it by hand');
    }
  }
  return (
    <span class="copyable">
      <code>{text}</code>
      <button type="button" aria-label={outcome ? undefined : `Copy the ${label}`} onClick={copy}>
        <span aria-live="polite">{outcome ?? 'Copy'}</span>
      </button>
    </span>
  );
}

function tokenClass(token: string): string | undefined {
  if (!token.startsWith('"')) return undefined;
  return token.endsWith(':') ? 'json-key' : 'json-text';
}

export function JsonBlock({ value }: { value: unknown }): JSX.Element {
  const tokens = JSON.stringify(value, null, 2).split(JSON_TOKENS);
  return (
    <pre>
      {tokens.map((token, index) => (
        <span key={index} class={tokenClass(token)}>
          {token}
        </span>
      ))}
    </pre>
  );
}
