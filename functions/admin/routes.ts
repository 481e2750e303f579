import type { Route } from '../../shared/api/route.ts';

export const routes: Route[] = [];
