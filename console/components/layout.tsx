import type { ComponentChildren, JSX } from 'preact';
import { useEffect } from 'preact/hooks';

interface Titled {
  title: string;
  note?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function PageHeading({ title, note, actions, children }: Titled): JSX.Element {
  useEffect(() => {
    document.title = `${title} · Pipwell`;
  }, [title]);
  return (
    <div class="heading">
      <div>
        <div class="row">
          <h1>{title}</h1>
          {children}
        </div>
        {note && <p class="muted">{note}</p>}
      </div>
      {actions && <div class="row">{actions}</div>}
    </div>
  );
}

export function Card({ title, note, actions, children }: Titled): JSX.Element {
  return (
    <section class="card">
      <div class="heading">
        <div>
          <h2>{title}</h2>
          {note && <p class="muted">{note}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** Named values. One that is absent is left out. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): JSX.Element {
  const given = Object.entries(facts).filter(([, value]) => value !== undefined && value !== null);
  return (
    <dl class="facts">
      {given.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <div class="empty">{children}</div>;
}

export function NotFound(): JSX.Element {
  return (
    <>
      <PageHeading title="No such page" />
      <a href="#/">Go to the overview</a>
    </>
  );
}
