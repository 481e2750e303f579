import { syncMessage } from '../../shared/messages.ts';
import { awsServices } from '../../shared/platform/aws-services.ts';
import { doSyncWork } from '../../shared/work/sync-work.ts';
import { type QueueHandler, queueHandler } from '../queue-handler.ts';

const services = awsServices();

export const handler: QueueHandler = queueHandler(services, syncMessage, (message, { deadline }) =>
  doSyncWork(services, message, deadline),
);
