/** State that lasts as long as the process, kept apart for each store that it mirrors. */
export function perStore<State>(create: () => State): (store: object) => State {
  const states = new WeakMap<object, State>();
  return (store) => {
    const state = states.get(store) ?? create();
    states.set(store, state);
    return state;
  };
}
