import type { Route } from '../../shared/api/route.ts';
import { accessRoutes } from './access-routes.ts';
import { bridgeSettingRoutes } from './bridge-setting-routes.ts';
import { connectionRoutes } from './connection-routes.ts';
import { credentialRoutes } from './credential-routes.ts';
import { discoveryRoutes } from './discovery-routes.ts';
import { historyRoutes } from './history-routes.ts';
import { mappingRoutes } from './mapping-routes.ts';
import { modelRoutes } from './model-routes.ts';
import { oauthRoutes } from './oauth-routes.ts';
import { publishingRoutes } from './publishing-routes.ts';
import { syncRoutes } from './sync-routes.ts';
import { webhookEventRoutes } from './webhook-event-routes.ts';

export const routes: Route[] = [
  ...connectionRoutes,
  ...credentialRoutes,
  ...syncRoutes,
  ...bridgeSettingRoutes,
  ...publishingRoutes,
  ...webhookEventRoutes,
  ...historyRoutes,
  ...accessRoutes,
  ...mappingRoutes,
  ...oauthRoutes,
  ...discoveryRoutes,
  ...modelRoutes,
];
