import { routeTable } from '../functions/route-table.ts';
import { keysOf, recordOf } from './records.ts';

/** Each function's routes, without their handlers. In the package, `scripts/build.ts` puts the value in this file's place. */
export const routeKeys = recordOf(keysOf(routeTable), (name) =>
  routeTable[name].map(({ method, path }) => ({ method, path })),
);
