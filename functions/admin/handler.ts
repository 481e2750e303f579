import { registerFirstAdminKey } from '../../shared/access/api-keys.ts';
import { awsServices } from '../../shared/platform/aws-services.ts';
import { type HttpHandler, httpHandler } from '../http-handler.ts';
import { routeTable } from '../route-table.ts';

const services = awsServices();
let isKeyRegistered = false;

// The scheduler does this each minute; here it makes the key work straight after a deploy.
export const handler: HttpHandler = httpHandler(services, routeTable.admin).before(async () => {
  if (!isKeyRegistered) await registerFirstAdminKey(services);
  isKeyRegistered = true;
});
