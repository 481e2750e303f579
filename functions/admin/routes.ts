import type { Route } from '../../shared/api/route.ts';
import { discoveryRoutes } from './discovery-routes.ts';
import { mappingRoutes } from './mapping-routes.ts';
import { modelRoutes } from './model-routes.ts';
import { oauthRoutes } from './oauth-routes.ts';

export const routes: Route[] = [...mappingRoutes, ...oauthRoutes, ...discoveryRoutes, ...modelRoutes];
