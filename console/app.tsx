import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { NotFound } from './components/layout.tsx';
import { useWindowValue } from './hooks.ts';
import { AddConnection, ChooseProvider } from './pages/add-connection.tsx';
import { AuditLog } from './pages/audit-log.tsx';
import { ConnectionPage } from './pages/connection.tsx';
import { Overview } from './pages/overview.tsx';
import { Search } from './pages/search.tsx';
import { SignIn } from './pages/sign-in.tsx';
import { currentPlace, type Place } from './routes.ts';
import { SESSION_EVENT, sessionKey, signOut } from './session.ts';

const SECTIONS = { '': 'Overview', add: 'Connect', search: 'Search', audit: 'Audit log' };

function pageAt({ segments: [section, id, ...rest], query }: Place): JSX.Element {
  if (section === undefined) return <Overview />;
  if (section === 'add') return id ? <AddConnection key={id} provider={id} /> : <ChooseProvider />;
  if (section === 'search') return <Search query={query} />;
  if (section === 'audit') return <AuditLog query={query} />;
  if (section === 'connections' && id) return <ConnectionPage key={id} id={id} place={{ segments: rest, query }} />;
  return <NotFound />;
}

function Shell(): JSX.Element {
  const place = useWindowValue('hashchange', currentPlace);
  const path = place.segments.join('/');
  const main = useRef<HTMLElement>(null);
  const shownPath = useRef(path);

  // As after a page load, the keyboard and a screen reader start at the top of the new page.
  useEffect(() => {
    if (shownPath.current === path) return;
    shownPath.current = path;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);

  return (
    <>
      <header class="top">
        <button type="button" class="skip" onClick={() => main.current?.focus()}>
          Skip to the page
        </button>
        <span class="brand">Pipwell</span>
        <nav aria-label="Sections">
          {Object.entries(SECTIONS).map(([section, title]) => (
            <a key={section} href={`#/${section}`} aria-current={section === (place.segments[0] ?? '') && 'page'}>
              {title}
            </a>
          ))}
        </nav>
        <button type="button" class="quiet" onClick={signOut}>
          Sign out
        </button>
      </header>
      <main ref={main} tabIndex={-1}>
        {pageAt(place)}
      </main>
    </>
  );
}

export function App(): JSX.Element {
  return useWindowValue(SESSION_EVENT, sessionKey) ? <Shell /> : <SignIn />;
}
