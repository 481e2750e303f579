import { awsServices } from '../../shared/platform/aws-services.ts';
import { type HttpHandler, httpHandler } from '../http-handler.ts';
import { routes } from './routes.ts';

export const handler: HttpHandler = httpHandler(awsServices(), routes);
