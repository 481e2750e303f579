import type { Route } from '../../shared/api/route.ts';
import { oauthRoutes } from './oauth-routes.ts';

export const routes: Route[] = [...oauthRoutes];
