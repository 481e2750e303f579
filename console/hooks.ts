import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import { get, getPage, type Page } from './api.ts';

export interface Loading<T> {
  data?: T;
  error?: Error;
  reload(): void;
}

/** Milliseconds until the next refresh, or false for none. */
type Refresh<T> = (data: T) => number | false;

/** Loads when `name` changes. A reply for an earlier name is dropped, and a failed refresh keeps the data. */
export function useLoad<T>(name: string, load: () => Promise<T>, refresh?: Refresh<T>): Loading<T> {
  const [state, setState] = useState<{ name: string; data?: T; error?: Error }>();
  const latest = useRef({ load, refresh, reload: (): void => undefined });
  Object.assign(latest.current, { load, refresh });

  useEffect(() => {
    let turn = 0;
    let data: T | undefined;
    let timer: number | undefined;

    function cancel(): void {
      turn++;
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', reload);
    }
    function reloadWhenVisible(): void {
      if (document.hidden) document.addEventListener('visibilitychange', reload);
      else reload();
    }
    async function reload(): Promise<void> {
      cancel();
      const ownTurn = turn;
      const outcome: { data?: T; error?: Error } = await latest.current.load().then(
        (loaded) => ({ data: loaded }),
        (error: Error) => ({ data, error }),
      );
      if (ownTurn !== turn) return;
      data = outcome.data;
      setState({ name, ...outcome });
      const delay = data !== undefined && latest.current.refresh?.(data);
      if (delay) timer = window.setTimeout(reloadWhenVisible, delay);
    }

    latest.current.reload = reload;
    reload();
    return cancel;
  }, [name]);

  const reload = useCallback(() => void latest.current.reload(), []);
  return { ...(state?.name === name && state), reload };
}

export function useGet<T>(path: string, refresh?: Refresh<T>): Loading<T> {
  return useLoad(path, () => get<T>(path), refresh);
}

export interface Action<T, Inputs extends unknown[]> {
  run(...inputs: Inputs): void;
  isBusy: boolean;
  result?: T;
  error?: Error;
}

/** Something the user starts. It does not start again while it is under way. */
export function useAction<T, Inputs extends unknown[]>(act: (...inputs: Inputs) => Promise<T>): Action<T, Inputs> {
  const [state, setState] = useState<Omit<Action<T, Inputs>, 'run'>>({ isBusy: false });
  function run(...inputs: Inputs): void {
    if (state.isBusy) return;
    setState({ isBusy: true });
    act(...inputs).then(
      (result) => setState({ isBusy: false, result }),
      (error: Error) => setState({ isBusy: false, error }),
    );
  }
  return { ...state, run };
}

export interface Paging<T> extends Loading<T[]> {
  /** Absent on the last page. */
  showMore?(): void;
}

/** A list that grows by a page at a time. A refresh reads every page that is shown. */
export function usePages<T>(path: string, refresh?: Refresh<T[]>): Paging<T> {
  const shown = useRef({ path, pages: 1 });
  if (shown.current.path !== path) shown.current = { path, pages: 1 };

  async function load(): Promise<Page<T>> {
    let list = await getPage<T>(path);
    for (let pages = 1; pages < shown.current.pages && list.next; pages++) {
      const page = await getPage<T>(list.next);
      list = { ...page, items: [...list.items, ...page.items] };
    }
    return list;
  }
  const { data, error, reload } = useLoad(path, load, refresh && (({ items }) => refresh(items)));

  function showMore(): void {
    shown.current.pages++;
    reload();
  }
  return { data: data?.items, error, reload, showMore: data?.next ? showMore : undefined };
}

/** The value, once it has stopped changing. */
export function useSettled(value: string, milliseconds: number): string {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), milliseconds);
    return () => clearTimeout(timer);
  }, [value, milliseconds]);
  return settled;
}

/** Reads a value again at each such event on `window`. */
export function useWindowValue<T>(event: string, read: () => T): T {
  const [value, setValue] = useState(read);
  useEffect(() => {
    const update = (): void => setValue(read());
    addEventListener(event, update);
    update();
    return () => removeEventListener(event, update);
  }, [event, read]);
  return value;
}
