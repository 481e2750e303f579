import { type Figure, medianOf, type Options, repeated } from '../figure.ts';
import { firstSync } from '../support/measured-sync.ts';
import { groupCount, startOkta } from '../support/okta.ts';
import { readWith } from '../support/readers.ts';

const LATENCY_MS = 20;

/** A first full sync from a source that answers at once. */
export async function okta(options: Options): Promise<Figure[]> {
  const records = options.users + groupCount(options.users);
  await using source = await startOkta(options.users);
  const turns = await repeated(options.repeats, async () => ({
    bare: await readWith(records, 'bare', source.url, source.token),
    own: await firstSync(options, source.connection, records),
  }));
  const times = (reader: 'own' | 'bare'): number[] => turns.map((turn) => turn[reader].milliseconds);
  const own = medianOf('Okta sync, no latency', times('own'));
  return [{ ...own, unit: 'ms', beside: medianOf('bare reader', times('bare')), limit: 1.5 }];
}

/** The same from a source across a network. */
export async function oktaWithLatency(options: Options): Promise<Figure[]> {
  const records = options.users + groupCount(options.users);
  await using source = await startOkta(options.users, LATENCY_MS);
  const turns = await repeated(options.repeats, async () => ({
    bare: await readWith(records, 'bare', source.url, source.token),
    roadie: await readWith(records, 'roadie', source.url, source.token),
    own: await firstSync(options, source.connection, records),
  }));
  const times = (reader: 'own' | 'bare' | 'roadie'): number[] => turns.map((turn) => turn[reader].milliseconds);
  const own = medianOf(`Okta sync, ${LATENCY_MS} ms latency`, times('own'));
  return [
    { ...own, unit: 'ms', beside: medianOf("Roadie's provider", times('roadie')), limit: 1 },
    { ...own, unit: 'ms', beside: medianOf('bare reader', times('bare')), limit: 1 },
  ];
}
