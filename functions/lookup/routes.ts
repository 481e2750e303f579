import type { Route } from '../../shared/api/route.ts';
import { recordRoutes } from './record-routes.ts';

export const routes: Route[] = [...recordRoutes];
